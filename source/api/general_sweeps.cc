#include "agreement.h"
#include "own_sweeps.h"

#include <lsweeps/base/blas.h>
#include <lsweeps/base/threads.h>
#include <lsweeps/planning/checks.h>
#include <lsweeps/planning/run_plan.h>
#include <lsweeps/user_form/user_board.h>
#include <lsweeps/user_form/user_cells.h>
#include <lsweeps/user_form/user_sweeps.h>

#include <deal.II/fe/fe.h>

namespace lsweeps
{
namespace
{
class GeneralSweeps final : public OwnSweeps
{
public:
  GeneralSweeps(Cells cells, Checkerboard board, int dim, const Communicator &comm)
      : sweeps(std::move(cells), std::move(board), dim, comm)
  {
  }

  DiscreteSystem &system() override { return sweeps.system(); }
  void apply(Span<const double> source, Span<double> output) override { sweeps.apply(source, output); }

private:
  UserSweeps sweeps;
};

template <int dim>
void check_data(const typename Preconditioner<dim>::AdditionalData &data, const Communicator &comm)
{
  std::vector<double> numbers{data.wavelength, double(data.layer_cells.value_or(0)),
                              data.layer_strength.value_or(0), double(data.time_dependence)};
  numbers.insert(numbers.end(), data.patches.begin(), data.patches.end());
  require_same(numbers, "the AdditionalData", comm);
  require(data.wavelength > 0 && data.wavelength < infinity,
          "AdditionalData: give a positive wavelength, for which the patches' PMLs are made.");
  require((data.patches.size() <= 1 || count(data.patches) == dim) &&
              std::all_of(data.patches.begin(), data.patches.end(), [](int n) { return n > 0; }),
          "AdditionalData: patches takes one positive number, or one for each axis.");
  require(data.layer_cells.value_or(1) > 0, "AdditionalData: layer_cells must be positive.");
  require(data.layer_strength.value_or(1) > 0 && data.layer_strength.value_or(1) < infinity,
          "AdditionalData: layer_strength must be positive.");
  require(!comm.any(data.threads.value_or(1) < 1), "AdditionalData: threads must be positive.");
}

/// Only shared DoFs couple the cells, since the function assembles no terms between two of them.
template <int dim>
void check_continuity(const dealii::hp::FECollection<dim> &elements)
{
  require(elements.max_dofs_per_face() > 0,
          "the element is discontinuous, and the preconditioner has no terms on the faces between cells. Use "
          "one whose cells share DoFs.");
}
} // namespace

template <int dim, typename Number>
std::unique_ptr<OwnSweeps> general_sweeps(const dealii::DoFHandler<dim> &dof_handler,
                                          const dealii::AffineConstraints<Number> &constraints,
                                          const typename Preconditioner<dim>::AssembleCell &assemble,
                                          const typename Preconditioner<dim>::AdditionalData &data,
                                          const Communicator &comm, const Log &log)
{
  check_data<dim>(data, comm);
  require(!comm.any(!assemble), "the function that assembles a cell is empty.");
  check_continuity(dof_handler.get_fe_collection());
  prepare_blas();
  const Machine machine(comm);
  const int threads = std::min(data.threads.value_or(machine.cores_per_rank), machine.most_threads);
  const ThreadScope scope(threads);

  const UserCells<dim> cells(dof_handler, constraints, comm);
  const int degree = std::max(1, int(dof_handler.get_fe_collection().max_degree()));
  const auto [partition, site] = lay_out_board(
      cells.outlines(), cells.bounding_box(),
      {dim, degree, data.wavelength, data.patches, data.layer_cells, data.layer_strength}, comm);
  Checkerboard board(partition, site, cells.outlines(), comm);
  const bool conjugates = data.time_dependence == TimeDependence::plus_i_omega_t;
  log.line("L-sweeps: ", shape_text(partition.shape(), dim), " patches, with PMLs of ",
           partition.layer_cells[0], " cells and the strength ", rounded(partition.layer_strength),
           " for the time dependence exp(", conjugates ? "+" : "-", "i omega t), on ",
           counted(threads, "thread"));
  if (board.patches() < comm.size())
    log.line("  only ", board.patches(), " of the ", comm.size(), " ranks have a patch");
  // No mesh carries a wave with fewer than two DoFs in a wavelength.
  if (const double step =
          *std::max_element(site.usual_cell_size.begin(), site.usual_cell_size.end()) / degree;
      2 * step > data.wavelength)
    log.warn("the wavelength ", data.wavelength, " is shorter than two steps of ", rounded(step),
             " between the DoFs, so the patches' PMLs will absorb little. It must be in the mesh's unit.");
  const auto in_own_convention = [&](const auto &cell, const auto &stretch, auto &matrix)
  {
    assemble(
        cell, [&](int axis, double x) { return conjugates ? std::conj(stretch(axis, x)) : stretch(axis, x); },
        matrix);
  };
  auto [records, scales] = cells.assemble(in_own_convention, board);

  auto sweeps = std::make_unique<GeneralSweeps>(std::move(records), std::move(board), dim, comm);
  sweeps->threads = threads;
  sweeps->scales = std::move(scales);
  return sweeps;
}

template std::unique_ptr<OwnSweeps> general_sweeps(const dealii::DoFHandler<2> &,
                                                   const dealii::AffineConstraints<double> &,
                                                   const Preconditioner<2>::AssembleCell &,
                                                   const Preconditioner<2>::AdditionalData &,
                                                   const Communicator &, const Log &);
template std::unique_ptr<OwnSweeps> general_sweeps(const dealii::DoFHandler<2> &,
                                                   const dealii::AffineConstraints<Complex> &,
                                                   const Preconditioner<2>::AssembleCell &,
                                                   const Preconditioner<2>::AdditionalData &,
                                                   const Communicator &, const Log &);
template std::unique_ptr<OwnSweeps> general_sweeps(const dealii::DoFHandler<3> &,
                                                   const dealii::AffineConstraints<double> &,
                                                   const Preconditioner<3>::AssembleCell &,
                                                   const Preconditioner<3>::AdditionalData &,
                                                   const Communicator &, const Log &);
template std::unique_ptr<OwnSweeps> general_sweeps(const dealii::DoFHandler<3> &,
                                                   const dealii::AffineConstraints<Complex> &,
                                                   const Preconditioner<3>::AssembleCell &,
                                                   const Preconditioner<3>::AdditionalData &,
                                                   const Communicator &, const Log &);
} // namespace lsweeps
