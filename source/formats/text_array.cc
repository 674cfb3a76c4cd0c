#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/table.h>

namespace lsweeps
{
std::unique_ptr<ArrayFile> open_text(ByteStream stream, const ArrayRequest &settings)
{
  const Table table(stream.path());
  if (!table.names().empty() && table.names().size() <= 6)
    refuse_file(stream.path(), "the header ", excerpt(join(table.names(), ", ")),
                " shows a list of points. A model is a table of values alone, one row per depth.");
  auto array = std::make_unique<ParsedArray>();
  const std::vector<Table::Row> &rows = table.rows();
  const std::size_t columns = table.cells(rows[0]).size();
  for (const Table::Row &row : rows)
  {
    const auto cells = table.cells(row);
    // With Samples given, a list of values may be wrapped at any width, so its last line may be short.
    if (cells.size() != columns && (settings.samples.empty() || &row != &rows.back()))
      refuse_file(stream.path(), "line ", row.line, " has ", cells.size(), " values, but line ", rows[0].line,
                  " has ", columns, ". Is the file cut short?");
    for (const std::string_view cell : cells)
      array->parsed.push_back(table.number(row, cell));
  }
  ArrayHeader &header = array->header;
  header.shape = {rows.size(), columns};
  if (array->parsed.size() != header.size() || columns == 1 || rows.size() == 1)
    header.shape = {array->parsed.size()};
  // A table has a row per depth; a plain list is a raw file written out.
  header.depth_is_fastest = header.shape.size() == 1;
  header.is_flat = header.shape.size() == 1;
  header.may_be_wrapped = true;
  header.format = "text";
  return array;
}
} // namespace lsweeps
