#include <lsweeps/base/whole_file.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/output/field_files.h>

#include <deal.II/base/data_out_base.h>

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
  flags.compression_level = dealii::DataOutBase::VtkFlags::best_speed;
  return flags;
}

template <int dim>
void write_piece(const WaveField &field, const std::vector<Index> &cells,
                 const std::vector<std::string> &names, const std::filesystem::path &path)
{
  const Element &element = field.system.cells.element;
  std::vector<dealii::DataOutBase::Patch<dim, dim>> patches(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    const CellGeometry geometry(element, field.system.cells[cells[c]]);
    dealii::DataOutBase::Patch<dim, dim> &patch = patches[c];
    patch.patch_index = c;
    patch.n_subdivisions = element.n - 1;
    patch.reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
    patch.points_are_available = true;
    patch.data.reinit(names.size() + dim, element.size);
    for (int i = 0; i < element.size; ++i)
    {
      const MultiIndex &index = element.indices[i];
      const Location location{cells[c], 1. / (element.n - 1) *
                                            Point{double(index[0]), double(index[1]), double(index[2])}};
      const Point position = geometry.position(location.reference);
      const Complex solution = field.value(location);
      const Complex total = solution + field.incident_at(position);
      const std::array<double, 5> values{total.real(), total.imag(), wave_speed_at(field.system, location),
                                         solution.real(), solution.imag()};
      for (std::size_t row = 0; row < names.size() + dim; ++row)
        patch.data(row, i) = float(row < names.size() ? values[row] : position[row - names.size()]);
    }
  }
  WholeFile file(path);
  std::ofstream stream(file.unfinished_path(), std::ios::binary);
  try
  {
    dealii::DataOutBase::write_vtu(patches, names, VectorRanges(), vtk_flags(), stream);
  }
  catch (const dealii::ExceptionBase &)
  {
    file.fail();
  }
  if (!stream.flush())
    file.fail();
  file.commit();
}
} // namespace

void write_vtu(const WaveField &field, const std::filesystem::path &stem)
{
  const DiscreteSystem &system = field.system;
  std::vector<std::string> names{"real", "imag", "wave_speed"};
  if (field.incident)
    names.insert(names.end(), {"scattered_real", "scattered_imag"});
  std::vector<Index> cells;
  std::copy_if(system.home.begin(), system.home.end(), std::back_inserter(cells),
               [&](Index cell) { return system.domain.contains(system.cells.box(cell).centre()); });

  const auto piece = [&](int rank)
  { return text(stem.filename().string(), system.comm.size() > 1 ? text(".", rank) : "", ".vtu"); };
  system.comm.together(
      [&]
      {
        if (!cells.empty())
          (system.cells.element.dim == 2
               ? write_piece<2>
               : write_piece<3>)(field, cells, names, stem.parent_path() / piece(system.comm.rank()));
      });
  std::vector<double> sizes(system.comm.size(), 0.);
  sizes[system.comm.rank()] = count(cells);
  system.comm.reduce(sizes, MPI_SUM);
  if (system.comm.size() > 1)
    system.comm.on_root(
        [&]
        {
          std::vector<std::string> pieces;
          for (int rank = 0; rank < count(sizes); ++rank)
            if (sizes[rank] > 0)
              pieces.push_back(piece(rank));
          std::ostringstream record;
          dealii::DataOutBase::write_pvtu_record(record, pieces, names, VectorRanges(), vtk_flags());
          write_whole_file(stem.string() + ".pvtu", record.str());
        });
}
} // namespace lsweeps
