#include <lsweeps/base/errors.h>
#include <lsweeps/base/mpi_state.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/patch_solvers/mumps.h>

#include <cmumps_c.h>
#include <zmumps_c.h>

#include <numeric>

namespace lsweeps
{
namespace
{
enum class Job
{
  initialise = -1,
  finish = -2,
  analyse = 1,
  factorise = 2,
  solve = 3
};

/// The entries of one triangle, numbered from 1.
template <typename Number>
struct Triplets
{
  std::vector<MUMPS_INT> rows;
  std::vector<MUMPS_INT> columns;
  std::vector<std::complex<Number>> values;
};

/// MUMPS sums repeated entries, so each cell's triangle goes in as it is.
template <typename Number>
Triplets<Number> triplets(const CellMatrices &matrices, const std::vector<Index> &rows)
{
  std::size_t most = 0;
  for (Index cell = 0; cell < matrices.cells(); ++cell)
    most += matrices.dofs_of(cell).size() * (matrices.dofs_of(cell).size() + 1) / 2;
  Triplets<Number> result;
  result.rows.reserve(most);
  result.columns.reserve(most);
  result.values.reserve(most);
  for (Index cell = 0; cell < matrices.cells(); ++cell)
  {
    const Span<const Index> dofs = matrices.dofs_of(cell);
    const CellMatrix &matrix = matrices.matrix(cell);
    for (Index i = 0; i < count(dofs); ++i)
      for (Index j = 0; j <= i && dofs[i] != no_index; ++j)
        if (dofs[j] != no_index && matrix(i, j) != 0.)
        {
          result.rows.push_back(rows[dofs[i]] + 1);
          result.columns.push_back(rows[dofs[j]] + 1);
          result.values.emplace_back(matrix(i, j));
        }
  }
  return result;
}

int ordering_code(DirectOrdering ordering)
{
  switch (ordering)
  {
  case DirectOrdering::amd:
    return 0;
  case DirectOrdering::geometric:
    return 1;
  case DirectOrdering::scotch:
    return 3;
  case DirectOrdering::pord:
    return 4;
  default:
    return 2;
  }
}

/// The errors of a factorisation that the manual answers with a larger ICNTL(14).
bool needs_more_workspace(int error)
{
  return error == -8 || error == -9 || error == -17 || error == -20;
}
} // namespace

template <typename Number>
struct Mumps<Number>::Instance
{
  static constexpr bool is_double = std::is_same_v<Number, double>;
  using Scalar = std::conditional_t<is_double, ZMUMPS_COMPLEX, CMUMPS_COMPLEX>;
  std::conditional_t<is_double, ZMUMPS_STRUC_C, CMUMPS_STRUC_C> data{};

  // Numbered from 1, as in the manual.
  MUMPS_INT &icntl(int i) { return data.icntl[i - 1]; }
  MUMPS_INT infog(int i) const { return data.infog[i - 1]; }

  void call(Job job)
  {
    data.job = int(job);
    if constexpr (is_double)
      zmumps_c(&data);
    else
      cmumps_c(&data);
  }

  /// INFOG is the same on all ranks, so all throw together.
  void check() const
  {
    const int error = infog(1);
    if (error == -5 || error == -7 || error == -13 || error == -19)
      throw InputError(
          "MUMPS's factors do not fit in memory. Lower the frequency, or use more patches or more nodes.");
    if (error == -6 || error == -10)
      throw RunError(
          "the matrix is singular: the frequency is a resonance of a closed, lossless part of the domain.");
    if (error == -51)
      throw InputError("Solver/Direct ordering: the matrix has too many entries for this ordering's 32-bit "
                       "integers. Use geometric, amd or amf.");
    if (error < 0)
      throw RunError(text("MUMPS failed with INFOG(1) = ", error, " and INFOG(2) = ", infog(2), "."));
  }

  /// Calls `job` again, with twice the spare workspace, for as long as that is what it lacks.
  void run(Job job)
  {
    constexpr int most_spare_percent = 10000;
    for (call(job); job == Job::factorise && needs_more_workspace(infog(1)) && icntl(14) < most_spare_percent;
         call(job))
      icntl(14) *= 2;
    check();
  }
};

template <typename Number>
Mumps<Number>::Mumps(MPI_Comm comm) : instance(std::make_unique<Instance>())
{
  instance->data.comm_fortran = MPI_Comm_c2f(comm);
  instance->data.par = 1; // the root works too
  instance->data.sym = 2; // symmetric, not definite
  instance->run(Job::initialise);
  for (const int output_control : {1, 2, 3, 4})
    instance->icntl(output_control) = 0;
}

template <typename Number>
Mumps<Number>::~Mumps()
{
  if (!mpi_has_ended() && can_use(MPI_Comm_f2c(instance->data.comm_fortran)))
    instance->call(Job::finish);
}

template <typename Number>
void Mumps<Number>::factorise(const CellMatrices &matrices, const std::vector<Index> &rows, Index size,
                              MumpsOptions options)
{
  Triplets<Number> entries = triplets<Number>(matrices, rows);
  auto &data = instance->data;
  data.n = size;
  data.nnz_loc = MUMPS_INT8(entries.values.size());
  data.irn_loc = entries.rows.data();
  data.jcn_loc = entries.columns.data();
  data.a_loc = reinterpret_cast<typename Instance::Scalar *>(entries.values.data());
  data.perm_in = options.pivot_order.data();
  instance->icntl(6) = 0; // no matching
  instance->icntl(7) = ordering_code(options.ordering);
  instance->icntl(8) = 0;  // no scaling
  instance->icntl(12) = 1; // order the graph as it is
  instance->icntl(13) = 1; // ScaLAPACK would factorise the root as unsymmetric
  instance->icntl(14) = 20;
  instance->icntl(18) = 3; // each rank gives its own entries
  instance->icntl(28) = 1; // sequential analysis, which a given ordering needs
  if (options.low_rank_tolerance > 0)
  {
    instance->icntl(35) = 2;
    data.cntl[7 - 1] = Number(options.low_rank_tolerance);
  }
  instance->run(Job::analyse);
  instance->run(Job::factorise);
  data.irn_loc = data.jcn_loc = data.perm_in = nullptr;
  data.a_loc = nullptr;
}

template <typename Number>
void Mumps<Number>::solve(Span<std::complex<Number>> columns, int n_columns)
{
  instance->data.rhs = reinterpret_cast<typename Instance::Scalar *>(columns.data());
  instance->data.nrhs = n_columns;
  instance->data.lrhs = instance->data.n;
  instance->run(Job::solve);
}

template <typename Number>
std::size_t Mumps<Number>::factor_bytes() const
{
  // INFOG(35) counts the entries after any low-rank compression or, when negative, millions of them.
  const MUMPS_INT entries = instance->infog(35);
  return sizeof(std::complex<Number>) *
         (entries < 0 ? std::size_t(-entries) * 1000000 : std::size_t(entries));
}

template class Mumps<float>;
template class Mumps<double>;
} // namespace lsweeps
