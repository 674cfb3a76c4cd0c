#include <lsweeps/medium/property_grid.h>

namespace lsweeps
{
PropertyGrid::PropertyGrid(PropertyKind property_kind, ArrayRequest given, std::map<GroupId, double> labels,
                           const Box &domain, const Communicator &comm, const Log &log)
    : kind(std::move(property_kind)), settings(std::move(given)), labels(std::move(labels)),
      stated_domain(domain)
{
  struct Findings
  {
    Lattice lattice;
    bool has_extent;
    bool has_unit;
    FileFormat format;
    double reading_bytes;
    std::optional<Voxels> voxels;
  };
  std::vector<Findings> found;
  comm.on_root(
      [&]
      {
        file = std::make_unique<GridFile>(settings, stated_domain);
        files = WatchedFiles(file->array().paths);
        const ArrayHeader &header = file->array().header;
        const auto own = this->labels.empty() && !header.unit.empty() ? kind.unit(header.unit) : std::nullopt;
        const PropertyKind::Unit stated = *kind.unit(settings.unit);
        found = {{file->lattice(), !file->lacks_an_axis(), own || !settings.unit.empty(),
                  file->array().format, header.reading_bytes, header.voxels}};
        description = file->description() +
                      (own && settings.unit.empty() && own->factor != 1 ? ", in " + own->name : "");
        unit_name = own && settings.unit.empty() ? own->name : stated.name;
        advice = header.is_flat && !header.may_be_wrapped
                     ? " Check the model, and its Byte order and Raw type."
                     : "";
        if (own && !settings.unit.empty() &&
            ((kind.is_attenuation && own->name != stated.name) || own->factor != stated.factor ||
             own->exponent != stated.exponent))
          file->warnings.push_back(
              text("it gives its unit as ", excerpt(header.unit), ", but Unit = ", settings.unit, " wins."));
        if (!own && !header.unit.empty() && settings.unit.empty() && this->labels.empty())
          file->warnings.push_back(
              text("its unit, ", excerpt(header.unit), ", is not known for a ", kind.noun, ", so ",
                   kind.signs && !kind.units[0].name.empty() ? "it is taken in " + kind.units[0].name
                                                             : "SI is assumed",
                   ". State the Unit."));
        for (const std::string &warning : file->warnings)
          log.warn("'", printable(settings.file), "': ", warning);
      });
  comm.broadcast(found);
  comm.broadcast(unit_name);
  lattice = found[0].lattice;
  has_extent = found[0].has_extent;
  has_unit = found[0].has_unit;
  format = found[0].format;
  reading_bytes = found[0].reading_bytes;
  voxels = found[0].voxels;

  const std::string separator(1, '\0');
  std::string names = join(files.paths, separator);
  std::vector<std::uint32_t> checksums = files.checksums;
  comm.broadcast(names);
  comm.broadcast(checksums);
  if (const std::vector<std::string_view> paths = words(names, separator); !comm.is_root())
    files = WatchedFiles({paths.begin(), paths.end()}, checksums);
}

GridFile::Convert PropertyGrid::conversion(const GridFile &opened) const
{
  const PropertyKind::Unit unit =
      kind.unit(settings.unit.empty() ? opened.array().header.unit : settings.unit).value_or(kind.units[0]);
  if (labels.empty() && unit.factor == 1 && unit.exponent == 1 && kind.largest + kind.smallest == 0)
    return [](Span<double>) {};
  if (labels.empty())
    return [this, unit](Span<double> line)
    {
      for (double &value : line)
        value = kind.to_si(value, unit);
    };
  return [this](Span<double> line)
  {
    for (double &value : line)
    {
      if (value != std::floor(value) || std::abs(value) > 2e9)
        refuse_file(settings.file, "with Materials and no Mesh file it is a mask, but it holds ", value,
                    ", which is no whole number.");
      const auto known = labels.find(GroupId(value));
      if (known == labels.end() && !kind.otherwise())
        refuse_file(settings.file, "the mask holds the label ", value, ", to which ", kind.parameter,
                    "/Materials gives no value.");
      value = known == labels.end() ? *kind.otherwise() : known->second;
    }
  };
}

Overview PropertyGrid::examine(const Box &domain, const Overview::Convert &check, const Communicator &comm)
{
  Overview overview = Overview::of_grid(file.get(), lattice, domain, settings.dimension,
                                        file ? conversion(*file) : nullptr, check, scale_of(kind), comm);
  std::vector<MultiIndex> order;
  comm.on_root(
      [&]
      {
        if (format == FileFormat::npz || format == FileFormat::matlab || format == FileFormat::text ||
            (voxels && reading_bytes > 0) ||
            std::any_of(files.paths.begin(), files.paths.end(),
                        [](const std::string &path) { return ByteStream(path).is_gzipped(); }))
          order = {file->axis_order()};
      });
  comm.broadcast(order);
  if (!order.empty())
    copy = GridCopy::make(
        lattice, order[0], domain,
        [&](const MultiIndex &first, const MultiIndex &last, const GridFile::Visit &visit)
        {
          if (!file)
            file = std::make_unique<GridFile>(settings, stated_domain);
          file->for_each_line(first, last, conversion(*file), visit);
          files.check();
        },
        comm);
  if (!comm.any(!copy))
    reading_bytes = 0;
  file.reset();
  return overview;
}

GridWindow PropertyGrid::load(const Box &box) const
{
  files.check();
  if (std::optional<GridWindow> window = copy ? copy->load(box) : std::nullopt)
    return std::move(*window);
  const GridFile opened(settings, stated_domain);
  GridWindow window(opened, box, conversion(opened));
  files.check();
  return window;
}
} // namespace lsweeps
