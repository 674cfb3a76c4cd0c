#include <lsweeps/base/compatibility.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/field_files.h>

#include <deal.II/base/data_out_base.h>
#include <deal.II/base/utilities.h>

#include <zlib.h>

#include <fstream>

namespace lsweeps
{
namespace
{
using VectorRanges =
    std::vector<std::tuple<unsigned int, unsigned int, std::string,
                           dealii::DataComponentInterpretation::DataComponentInterpretation>>;

dealii::DataOutBase::VtkFlags vtk_flags()
{
  dealii::DataOutBase::VtkFlags flags;
  flags.write_higher_order_cells = true;
  flags.print_date_and_time = false;
  flags.compression_level = compatibility::fastest_compression;
  return flags;
}

/// Floats would merge or shift the points of a domain that lies far from the origin, as in UTM coordinates.
bool needs_doubles(const Box &domain)
{
  return std::max(length(domain.lower), length(domain.upper)) > 8 * length(domain.upper - domain.lower);
}

template <typename Number>
std::string base64(const std::vector<Number> &numbers)
{
  const auto *bytes = reinterpret_cast<const unsigned char *>(numbers.data());
  return dealii::Utilities::encode_base64({bytes, bytes + numbers.size() * sizeof(Number)});
}

/// deal.II writes floats alone, so its array of points is replaced: one compressed block behind its sizes.
std::string with_points(std::string file, const std::vector<Point> &points)
{
  const uLong size = points.size() * sizeof(Point);
  uLongf packed_size = compressBound(size);
  std::vector<Bytef> packed(packed_size);
  if (size > std::numeric_limits<std::uint32_t>::max() ||
      compress2(packed.data(), &packed_size, reinterpret_cast<const Bytef *>(points.data()), size,
                Z_BEST_SPEED) != Z_OK)
    throw RunError("one rank's points are too many for a VTU file. Use more ranks.");
  packed.resize(packed_size);
  const std::size_t begin = file.find("<Points>");
  return file.replace(
      begin, file.find("</Points>") - begin,
      "<Points>\n    <DataArray type=\"Float64\" NumberOfComponents=\"3\" format=\"binary\">\n" +
          base64(std::vector{1U, unsigned(size), unsigned(size), unsigned(packed_size)}) + base64(packed) +
          "\n    </DataArray>\n  ");
}

/// Tells whether this rank has any cells.
template <int dim>
bool write_piece(const Field &field, const std::vector<std::string> &names, const std::filesystem::path &path)
{
  std::vector<dealii::DataOutBase::Patch<dim, dim>> patches;
  const bool keeps_points = needs_doubles(field.domain());
  std::vector<Point> points;
  field.for_each_cell(
      [&](const std::vector<Field::Sample> &samples)
      {
        dealii::DataOutBase::Patch<dim, dim> &patch = patches.emplace_back();
        patch.patch_index = patches.size() - 1;
        patch.n_subdivisions = field.degree();
        patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
        patch.points_are_available = true;
        patch.data.reinit(names.size() + dim, samples.size());
        for (std::size_t i = 0; i < samples.size(); ++i)
        {
          const Field::Sample &at = samples[i];
          if (keeps_points)
            points.push_back(at.position);
          const std::array<double, 5> values{at.total.real(), at.total.imag(), at.wave_speed,
                                             at.scattered.real(), at.scattered.imag()};
          for (std::size_t row = 0; row < names.size() + dim; ++row)
            patch.data(row, i) = float(row < names.size() ? values[row] : at.position[row - names.size()]);
        }
      });
  if (patches.empty())
    return false;
  WholeFile file(path);
  std::ofstream stream(file.unfinished_path(), std::ios::binary);
  try
  {
    std::ostringstream held;
    dealii::DataOutBase::write_vtu(patches, names, VectorRanges(), vtk_flags(),
                                   keeps_points ? held : static_cast<std::ostream &>(stream));
    if (keeps_points)
      stream << with_points(held.str(), points);
  }
  catch (const dealii::ExceptionBase &)
  {
    file.fail();
  }
  if (!stream.flush())
    file.fail();
  file.commit();
  return true;
}
} // namespace

void write_vtu(const Field &field, const Communicator &comm, const std::filesystem::path &stem)
{
  std::vector<std::string> names{"real", "imag", "wave_speed"};
  if (field.has_plane_wave())
    names.insert(names.end(), {"scattered_real", "scattered_imag"});
  const auto piece = [&](int rank)
  { return text(stem.filename().string(), comm.size() > 1 ? text(".", rank) : "", ".vtu"); };
  std::vector<double> written(comm.size(), 0.);
  comm.together(
      [&]
      {
        if ((field.dimension() == 2 ? write_piece<2>
                                    : write_piece<3>)(field, names, stem.parent_path() / piece(comm.rank())))
          written[comm.rank()] = 1;
      });
  comm.reduce(written, MPI_SUM);
  if (comm.size() > 1)
    comm.on_root(
        [&]
        {
          std::vector<std::string> pieces;
          for (int rank = 0; rank < count(written); ++rank)
            if (written[rank] > 0)
              pieces.push_back(piece(rank));
          std::ostringstream record;
          dealii::DataOutBase::write_pvtu_record(record, pieces, names, VectorRanges(), vtk_flags());
          std::string contents = record.str();
          if (needs_doubles(field.domain()))
            contents.replace(contents.find("Float32", contents.find("<PPoints>")), 7, "Float64");
          write_whole_file(stem.string() + ".pvtu", contents);
        });
}
} // namespace lsweeps
