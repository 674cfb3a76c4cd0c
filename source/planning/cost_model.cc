#include <lsweeps/base/tensor.h>
#include <lsweeps/krylov/gmres.h>
#include <lsweeps/planning/columns.h>
#include <lsweeps/planning/cost_model.h>
#include <lsweeps/sweeps/assignment.h>

#include <numeric>

namespace lsweeps
{
namespace
{
/// How the nested dissection of a real patch departs from that of an ideal block.
namespace dissection
{
/// A box of one cell, or with fewer inner DoFs than this, is not split further.
constexpr double one_cell = 1.001;
constexpr double least_inner_dofs = 12;
/// Through an unstructured mesh a separator is jagged, and so holds more DoFs. In 3D the surplus grows with
/// the box, up to a width of `cells_to_full_surplus`.
constexpr double jagged_2d = 1.15;
constexpr double surplus_3d = .5;
constexpr double cells_to_full_surplus = 8;
/// The record of a front is as large as this many indices.
constexpr double indices_per_front = 8;
} // namespace dissection

/// A box of cells. Per axis and side: how many of them are stretched, and how deep a seam's cells reach.
struct Block
{
  Point cells{1, 1, 1};
  std::array<std::array<double, 2>, 3> stretched{};
  std::array<std::array<double, 2>, 3> seam{};
  /// The mean number of unknowns per node.
  double components = 1;

  double all_cells() const { return cells[0] * cells[1] * cells[2]; }
};

/// Real numbers, and real multiply-adds, in the nested dissection of a block.
struct Tree
{
  double numbers = 0;
  double seam_numbers = 0;
  double indices = 0;
  double operations = 0;
  double assembled = 0;
  double largest_front = 0;
};

/// Returns whether the lossless cells outside the PMLs have real matrices. The wavenumbers of a 2.5D sum are
/// complex.
bool has_real_cells(const Workload &workload)
{
  return workload.mesh.geometry != Geometry::two_and_a_half && !workload.footprint.is_complex;
}

/// Returns the share of the rows of cells that lie at or below the first loss.
double lossy_share(const Workload &workload)
{
  const MeshPlan &mesh = workload.mesh;
  const int z = mesh.dim - 1;
  return workload.lossless_depth <= mesh.domain.lower[z]
             ? 1
             : std::max(0.,
                        1 - mesh.base.number(z, std::min(workload.lossless_depth, mesh.rim.outer.upper[z])) /
                                mesh.base.cells_along(z));
}

/// Level by level, with the mean front of each.
Tree dissect(const Block &block, const MeshPlan &mesh, bool is_lossless)
{
  Tree tree;
  Point boxes{1, 1, 1};
  for (bool is_leaf = false; !is_leaf;)
  {
    int axis = 0;
    double inner = 1;
    double closed = 1;
    double real_share = is_lossless ? 1 : 0;
    double clear_share = 1;
    for (int k = 0; k < mesh.dim; ++k)
    {
      const double size = block.cells[k] / boxes[k];
      const auto untouched = [&](const std::array<double, 2> &depth)
      { return std::max(0., 1 - (std::ceil(depth[0] / size) + std::ceil(depth[1] / size)) / boxes[k]); };
      inner *= mesh.degree * size - 1;
      closed *= mesh.degree * size + 1 - 2 / boxes[k];
      real_share *= untouched(block.stretched[k]);
      clear_share *= untouched(block.seam[k]);
      axis = size > block.cells[axis] / boxes[axis] ? k : axis;
    }
    const double size = block.cells[axis] / boxes[axis];
    const double all_boxes = boxes[0] * boxes[1] * boxes[2];
    is_leaf = size < dissection::one_cell || inner < dissection::least_inner_dofs;
    const double nodes = is_leaf ? all_boxes : all_boxes * std::min(1., size - 1);
    const double jagged =
        mesh.is_box || is_leaf ? 1
        : mesh.dim == 2
            ? dissection::jagged_2d
            : 1 + dissection::surplus_3d * std::min(1., (size - 1) / dissection::cells_to_full_surplus);
    const double pivots = block.components * (is_leaf ? inner : jagged * inner / (mesh.degree * size - 1));
    const double others = block.components * jagged * (closed - inner);
    const double numbers = nodes * (2 - real_share) * pivots * ((pivots + 1) / 2 + others);
    tree.numbers += numbers;
    tree.seam_numbers += (1 - clear_share) * numbers;
    tree.indices += nodes * (others + dissection::indices_per_front);
    tree.operations +=
        nodes * (4 - 3 * real_share) * pivots * (pivots * pivots / 3 + pivots * others + others * others) / 2;
    tree.assembled += nodes * (2 - real_share) * (pivots + others) * (pivots + others) / 2;
    tree.largest_front = std::max(tree.largest_front, pivots + others);
    boxes[axis] = std::min(2 * boxes[axis], block.cells[axis]);
  }
  return tree;
}

Block block_of(const MeshPlan &mesh, const Partition &partition, const MultiIndex &index, double refinement,
               bool has_layers)
{
  Block block;
  Box numbers{{0, 0, 0}, {1, 1, 1}};
  for (int axis = 0; axis < mesh.dim; ++axis)
  {
    const std::vector<double> &cuts = partition.cuts[axis];
    const int i = index[axis];
    const std::array<double, 2> ends{i == 0 ? mesh.rim.outer.lower[axis] : cuts[i - 1],
                                     i == count(cuts) ? mesh.rim.outer.upper[axis] : cuts[i]};
    // A jagged cut adds about a cell.
    const double added =
        !has_layers ? 0 : partition.layer_cells[axis] + partition.overlap_cells[axis] + (mesh.is_box ? 0 : 1);
    double cells = mesh.base.number(axis, ends[1]) - mesh.base.number(axis, ends[0]);
    numbers.lower[axis] = mesh.base.number(axis, ends[0]) - added;
    numbers.upper[axis] = mesh.base.number(axis, ends[1]) + added;
    for (const int side : {0, 1})
      if (i == (side == 0 ? 0 : count(cuts)))
        block.stretched[axis][side] = refinement * mesh.rim.layers[2 * axis + side].cells;
      else
      {
        cells += added;
        block.stretched[axis][side] = refinement * partition.layer_cells[axis];
        block.seam[axis][side] = refinement * added + 1;
      }
    block.cells[axis] =
        std::max(1., std::round(refinement * std::min<double>(cells, mesh.base.cells_along(axis))));
  }
  block.components = mesh.components_in(numbers);
  // Refined cells, with their hanging nodes and full tensors, cost about twice as much as others.
  const double denser =
      std::pow(1 + 2 * mesh.refinement.added.within(numbers) / block.all_cells(), 1. / mesh.dim);
  for (int axis = 0; axis < mesh.dim; ++axis)
    block.cells[axis] = std::round(denser * block.cells[axis]);
  return block;
}

namespace work_of
{
constexpr Work operation{1, 0};
constexpr Work byte{0, 1};
/// An entry of a front is zeroed, read from a child, and added to in its place.
constexpr Work assembled{8, 12};
/// An entry of a cell's matrix, in double precision.
constexpr Work cell_entry{12, 0};
/// A quadrature point of the operator, per axis, with its gather and scatter.
constexpr Work cell_point{100, 12};
/// A complex multiply-add, and one point of a pass over a brick.
constexpr Work complex_product{4, 0};
constexpr Work brick_point{16, 0};
/// The edges and corners of a visit, and the bricks that it allocates.
constexpr Work small_bricks{4e6, 5e5};
/// The eigenvectors of an axis, per cube of its nodes.
constexpr Work eigenproblem{1500, 0};
/// The bytes that an application of the operator moves per unknown, and a whole patch solve per row.
constexpr Work operator_unknown{0, 150};
constexpr Work patch_row{0, 80};
/// Orthogonalising one entry against one Krylov vector.
constexpr Work krylov_entry{0, 16};
/// The memory traffic of one point of a brick, in a transform or an exchange of traces.
constexpr Work brick_traffic{0, 30};
/// One number of a patch's fallback factors in a solve, which takes one source at a time.
constexpr Work fallback_number{12, sizeof(float)};
} // namespace work_of

/// The bytes that each item takes, as measured on the benchmarks.
namespace bytes_of
{
constexpr double complex = sizeof(Complex);
constexpr double real = sizeof(float);
/// A cell's record without its points; and per point of a curved cell, the geometry.
constexpr double cell_record = 96;
constexpr double point_geometry = 24;
/// A cell of deal.II's triangulation in 2D and in 3D, and each of its DoF indices.
constexpr std::array<double, 2> mesh_cell{420, 900};
constexpr double mesh_dof = 8;
/// Per unknown: the numbering that stays, and the constraints and tables while deal.II's mesh lives.
constexpr double numbered_unknown = 12;
constexpr double meshed_unknown = 45;
/// Per unknown and source: the work vectors of GMRES on seams, on all unknowns with factors, and without.
constexpr double vectors_on_seams = 68;
constexpr double vectors_with_factors = 100;
constexpr double vectors_with_modes = 108;
/// The same without factors, if the tolerance lets all iterations run in single precision.
constexpr double narrow_vectors = 64;
/// Per seam unknown, source and iteration: the Krylov basis and the preconditioned one.
constexpr double basis_on_seams = 24;
/// Per row of a patch: its index maps, and the scratch of its factorisation.
constexpr double patch_row = 12;
constexpr double row_scratch = 30;
/// Per point of a transfer's term, its indices.
constexpr double transfer_point = 8;
/// The scratch per entry of the largest front, of a condensed patch and of a fallback.
constexpr double front_entry = 25;
constexpr double fallback_front_entry = 35;
/// Per pair of nodes along an axis, its modes; and per point of a brick, the coefficients and the scratch.
constexpr double mode_entry = 80;
constexpr double core_point = 16;
constexpr double brick_scratch = 400;
/// A receiver's position, place and value, on each rank, and its text on the root.
constexpr double receiver = 200;
} // namespace bytes_of

/// MUMPS on the whole system, as measured on the benchmarks.
namespace direct
{
/// Its factors and its work space, over the numbers in the tree and the entries of the largest front.
constexpr double stored_per_number = 1.3;
constexpr double largest_fronts = 2.5;
/// Its own lists and buffers.
constexpr double overhead = 1.08;
/// The share of the cells' entries that are distinct at degree 1, and of all entries that MUMPS keeps.
constexpr double distinct_at_degree_1 = .8;
constexpr double kept_entries = .8;
/// The bytes of an entry's two indices, and of the analysis per unknown and rank.
constexpr double index_bytes = 8;
constexpr double analysis_bytes = 60;
/// The bytes of the ordering per unknown, which the first rank holds.
constexpr double ordering_bytes = 100;
/// Per unknown and source, it takes this many vectors in double precision, and as many in its own.
constexpr double vectors = 3;
/// The real multiply-adds of both triangular solves, per number of the factors.
constexpr double operations_per_number = 8;
} // namespace direct

/// The size of the factors over that with the geometric ordering. In 3D it was measured on two ranks at
/// `unknowns_3d`, and minimum degree falls further behind as a volume grows. In 2D all are within a few
/// percent up to `unknowns_2d`, and at 3.7 million AMF's are 1.53 times as large.
namespace fill
{
constexpr double unknowns_2d = 1e6;
constexpr double unknowns_3d = 43e3;
constexpr double amd = 1.95;
constexpr double amf = 1.55;
constexpr double dissections = 1.1;
constexpr double growth_exponent = .12;
} // namespace fill

/// Sweeps with factors.
namespace condensed
{
/// The factors as they are stored, over the numbers in the tree. Beside a jump in density many pivots of a
/// fallback are put off, which adds to the fronts.
constexpr double padding = 1.04;
constexpr double padding_of_fallback = 1.3;
/// The multiply-adds per number, if the sources fill all lanes.
constexpr double operations_per_number = 1.5;
constexpr double lanes = 8;
/// A transfer's term, in applications of a cell's operator: to apply it, and to set it up.
constexpr double transfer = .35;
constexpr double transfer_set_up = 10;
/// The passes over the factors on the seams in a visit.
constexpr double passes_on_seams = 1.8;
/// GMRES on the seams needs whole solves only at its start and end, which cost this many applications.
constexpr double whole_applications = .8;
} // namespace condensed

/// Sweeps with diagonalised patches.
namespace diagonalised
{
/// The matrices of an axis with more nodes than this do not stay in the first cache.
constexpr double cached_nodes = 64;
/// The transforms per visit. The fit misses the more, the more wavelengths a patch spans, so there are
/// `further_transforms` for each cube with an edge of `usual_nodes`.
constexpr double least_transforms = .4;
constexpr double further_transforms = .85;
constexpr int usual_nodes = 25;
constexpr double transforms_in_set_up = 8;
constexpr double passes_per_transform = 5;
/// The complex products per point of the brick and per face: to read or add its planes, and to transform
/// them along the other axes.
constexpr double plane_products = 5;
constexpr double plane_transform_products = 3.5;
/// A patch with tilted or bent cells also keeps and applies a stiffness matrix. These are its bytes for each
/// point of each of its blocks, and the factor by which each of those blocks lengthens the inner iterations.
constexpr double stiffness_bytes = 64;
constexpr double stiffness_work = .35;
} // namespace diagonalised

/// The operator keeps imaginary parts in the layers alone if the medium is lossless.
constexpr double parts_if_lossless = 1.2;
/// A cell's record or matrix takes this much more while it is built or copied.
constexpr double working_copy = 1.5;
/// The patches whose cost is worked out, and the most visits of a schedule that is replayed.
constexpr double sampled_patches = 200;
constexpr double most_replayed_visits = 400;

/// Bytes per cell: its record, the operator's copy, and deal.II's mesh while that lives.
struct CellBytes
{
  double record;
  double matrix;
  double mesh;
};

CellBytes cell_bytes(const Workload &workload, bool has_factors)
{
  const MeshPlan &mesh = workload.mesh;
  const Medium &medium = workload.medium;
  const CellFootprint &own = workload.footprint;
  const double nodes = power(mesh.degree + 1, mesh.dim);
  const double per_node = mesh.mean_components();
  const double points = per_node * nodes;
  double varying = 0;
  for (const Property *property : {&medium.wave_speed(), &medium.mass_density(), &medium.loss()})
    varying += property->is_uniform() ? 0 : 1;
  if (!workload.medium.is_lossless() && varying > 0)
    varying = std::min(varying + 1, 3.);
  // Without factors, the operator of a 3D medium of constant density keeps only the mass at each point.
  const bool is_separable = !has_factors && mesh.dim == 3 && medium.mass_density().is_uniform() &&
                            own.further_coefficients == 0 && !own.has_cross_terms;
  const double mapped = mesh.is_box ? double(mesh.bent_rows()) / mesh.base.cells_along(mesh.dim - 1) : 1;
  const double skew = own.has_cross_terms ? 1 : mapped;
  const double components =
      skew * (1 + mesh.dim * (mesh.dim + 1) / 2.) + (1 - skew) * (is_separable ? 1 : 1 + mesh.dim);
  // Each pair of components has a term. Those of two different components list their rows twice.
  return {bytes_of::cell_record + mesh.components * nodes * sizeof(Index) +
              nodes *
                  (bytes_of::real * (varying + own.further_coefficients) + mapped * bytes_of::point_geometry),
          points * per_node *
              (std::min(per_node, 2.) * double(sizeof(Index)) +
               bytes_of::real * components *
                   (has_real_cells(workload) ? std::min(2., parts_if_lossless + lossy_share(workload)) : 2)),
          bytes_of::mesh_cell[mesh.dim - 2] + bytes_of::mesh_dof * points};
}

/// The share of the unknowns that lie on seams.
double seam_share(const MeshPlan &mesh, const MultiIndex &shape)
{
  double clear = 1;
  for (int axis = 0; axis < mesh.dim; ++axis)
    clear *= std::max(0., 1 - (shape[axis] - 1) * (2 + 1. / mesh.degree) / mesh.base.cells_along(axis));
  return 1 - clear;
}

/// Of one patch, or summed over the checkerboard.
struct PatchCost
{
  double stored_bytes = 0;
  /// While it is factorised; of a sum, the largest.
  double scratch_bytes = 0;
  /// The factors on disk; and those of them that are mapped during a solve, of a sum the largest.
  double disk_bytes = 0;
  double mapped_bytes = 0;
  Work set_up;
  /// For one application to one source.
  Work whole;
  Work on_seams;

  void add(const PatchCost &patch, double times)
  {
    stored_bytes += times * patch.stored_bytes;
    scratch_bytes = std::max(scratch_bytes, patch.scratch_bytes);
    disk_bytes += times * patch.disk_bytes;
    mapped_bytes = std::max(mapped_bytes, patch.mapped_bytes);
    set_up = set_up + times * patch.set_up;
    whole = whole + times * patch.whole;
    on_seams = on_seams + times * patch.on_seams;
  }
};

/// The slowest rank's time, as a share of what one rank would take.
struct Shares
{
  double factorisation;
  double sweeps;
};

class Estimate
{
public:
  Estimate(const Workload &workload, const SolverChoice &choice)
      : workload(workload), choice(choice), mesh(workload.mesh), settings(choice.settings)
  {
  }

  /// The factors' size over that of the geometric ordering.
  double fill_of_ordering() const
  {
    const DirectOrdering ordering = settings.direct_ordering;
    if (ordering == DirectOrdering::geometric)
      return 1;
    if (mesh.dim == 2)
      return ordering == DirectOrdering::amd || ordering == DirectOrdering::amf
                 ? std::cbrt(std::max(1., unknowns / fill::unknowns_2d))
                 : 1;
    const double growth = std::pow(std::max(1., unknowns / fill::unknowns_3d), fill::growth_exponent);
    return ordering == DirectOrdering::amd   ? fill::amd * growth
           : ordering == DirectOrdering::amf ? fill::amf * growth
                                             : fill::dissections;
  }

  Cost of_direct_solve() const
  {
    const double bytes =
        settings.direct_precision == DirectPrecision::single_precision ? sizeof(float) : sizeof(double);
    const Tree tree = dissect(block_of(mesh, choice.partition, {}, refinement, true), mesh, false);
    const double factors = fill_of_ordering() * bytes *
                           (direct::stored_per_number * tree.numbers +
                            direct::largest_fronts * tree.largest_front * tree.largest_front);
    const double entries = mesh.cells * points * (points + 1) / 2 *
                           (mesh.degree == 1 ? direct::distinct_at_degree_1 : 1) *
                           (direct::index_bytes + 2 * bytes);
    const double analysis = entries + direct::analysis_bytes * unknowns * workload.ranks;
    const double vectors = columns * unknowns * direct::vectors * (bytes_of::complex + 2 * bytes);
    return {direct::overhead * peak(factors + entries * direct::kept_entries, analysis, vectors),
            bytes_of::complex * unknowns * columns,
            (tree.operations * work_of::operation + 3 * tree.assembled * work_of::assembled +
             workload.sources * tree.numbers * Work{direct::operations_per_number, 2 * bytes}) *
                (fill_of_ordering() * bytes / 2 / std::sqrt(workload.ranks)),
            resident() + sizeof(Dof) * unknowns};
  }

  Cost of_sweeps(double iterations) const
  {
    const Schedule schedule(settings.schedule, shape);
    // An evenly spread sample stands for the patches of a large checkerboard.
    constexpr double golden_ratio = 0.6180339887498949;
    std::vector<double> work(std::size_t(std::min(patches, sampled_patches)));
    const double weight = patches / count(work);
    PatchCost all;
    double sweep_work = 0;
    Cost cost;
    for (Index sample = 0; sample < count(work); ++sample)
    {
      const Index patch = weight == 1 ? sample : Index(std::fmod(sample * golden_ratio, 1.) * patches);
      Block block = block_of(mesh, choice.partition, unflatten(patch, shape), refinement, has_factors);
      // Lossy cells are complex, as stretched ones are.
      const int z = mesh.dim - 1;
      const Box core = core_numbers(unflatten(patch, shape));
      const double lossy_rows = core.upper[z] - (1 - lossy_share(workload)) * mesh.base.cells_along(z);
      block.stretched[z][1] =
          std::max(block.stretched[z][1], block.cells[z] * std::clamp(lossy_rows / core.extent(z), 0., 1.));
      const int visits = count(schedule.sweeps_of(patch));
      all.add(has_factors ? of_factors(block, visits)
                          : of_modes(block, visits,
                                     workload.footprint.has_cross_terms ||
                                         (mesh.bent_rows() > 0 && unflatten(patch, shape)[z] == 0)),
              weight);
      if (!has_factors && workload.factorised_share)
      {
        const PatchCost factors = of_fallback(block, visits);
        const double share = workload.misfit.needs_factors(core_numbers(unflatten(patch, shape)))
                                 ? 1
                                 : *workload.factorised_share;
        if (share > 0)
          all.add(factors, weight * share);
        cost.factorised_patches += weight * share;
        cost.bytes_per_factorised =
            std::max(cost.bytes_per_factorised, factors.stored_bytes + factors.scratch_bytes);
      }
      work[sample] = patch_work(block.all_cells(), mesh.dim, settings.patch_solver);
      sweep_work += visits * work[sample];
    }

    const double krylov_rows = unknowns * (on_seams ? seam_share(mesh, shape) : 1);
    cost.memory_per_iteration =
        (on_seams ? bytes_of::basis_on_seams : bytes_of::complex) * krylov_rows * columns;
    const double vectors =
        columns * unknowns *
            (on_seams      ? bytes_of::vectors_on_seams
             : has_factors ? bytes_of::vectors_with_factors
             : is_narrow() ? bytes_of::narrow_vectors
                           : bytes_of::vectors_with_modes) +
        cost.memory_per_iteration *
            std::min<double>(iterations, settings.restart ? *settings.restart : workload.most_directions);
    const double busy = std::min<double>(workload.workers(), patches);
    cost.memory = peak(all.stored_bytes, busy * (all.scratch_bytes + all.mapped_bytes),
                       vectors + busy * all.mapped_bytes);
    cost.disk = all.disk_bytes;

    cost.cell_memory = resident() + sizeof(Dof) * unknowns;

    const Shares shares = shares_of(schedule, work, sweep_work);
    const Work one_operator =
        mesh.cells * points * mesh.dim * work_of::cell_point + unknowns * work_of::operator_unknown;
    const Work krylov = (on_seams ? 2 : iterations + 1) * one_operator +
                        krylov_rows * iterations * iterations * work_of::krylov_entry;
    const Work sweeps = on_seams ? (iterations - condensed::whole_applications) * all.on_seams +
                                       condensed::whole_applications * all.whole
                                 : iterations * all.whole;
    cost.work = shares.factorisation * all.set_up +
                workload.sources * (shares.sweeps * sweeps + shares.factorisation * krylov);
    return cost;
  }

private:
  bool is_narrow() const
  {
    const double slack = settings.receiver_tolerance ? slack_of_watched_solves : 1;
    return choice.is_flexible && settings.tolerance / slack >= Gmres::least_narrow_tolerance;
  }

  double resident() const
  {
    return mesh.cells * (per_cell.record + per_cell.matrix) + bytes_of::numbered_unknown * unknowns;
  }

  /// Memory peaks while deal.II's mesh lives, in the factorisation, or in the solves.
  double peak(double factors, double to_factorise, double to_solve) const
  {
    const double with_mesh =
        mesh.cells * (per_cell.mesh + working_copy * per_cell.record) + bytes_of::meshed_unknown * unknowns;
    const double dof_table = sizeof(Dof) * unknowns;
    return std::max(with_mesh, resident() + factors + std::max(dof_table + to_factorise, to_solve));
  }

  PatchCost of_factors(const Block &block, int visits) const
  {
    const bool uses_mumps = settings.patch_solver == PatchSolverKind::mumps;
    const double number_bytes = settings.factor_bits == FactorBits::b16 ? 2 : 4;
    const Tree tree = dissect(block, mesh, has_real_cells(workload) && !uses_mumps);
    const double cells = block.all_cells();
    const double rows = block.components * cells * power(mesh.degree, mesh.dim);
    // A transfer across n sides has 2^n terms per cell.
    double terms = 1;
    for (int axis = 0; axis < mesh.dim; ++axis)
      terms *= block.cells[axis] + 2 * (int(block.seam[axis][0] > 0) + int(block.seam[axis][1] > 0));
    terms -= cells;
    const Work per_number{std::max(1., condensed::lanes / choice.batch.width()) *
                              condensed::operations_per_number,
                          number_bytes / choice.batch.width()};
    const Work transfers = condensed::transfer * terms * points * mesh.dim * work_of::cell_point;

    PatchCost cost;
    const double factor_bytes =
        tree.numbers * number_bytes * (uses_mumps ? 2 : condensed::padding) + sizeof(Index) * tree.indices;
    cost.disk_bytes = cost.mapped_bytes = settings.factor_storage == FactorStorage::disk ? factor_bytes : 0;
    cost.stored_bytes =
        factor_bytes - cost.disk_bytes + bytes_of::patch_row * rows +
        terms * (on_seams ? 2 : 1) * (bytes_of::transfer_point * points + working_copy * per_cell.matrix);
    cost.scratch_bytes =
        bytes_of::front_entry * tree.largest_front * tree.largest_front + bytes_of::row_scratch * rows;
    cost.set_up = tree.operations * work_of::operation + tree.assembled * work_of::assembled +
                  cells * points * points * work_of::cell_entry +
                  condensed::transfer_set_up * terms * points * work_of::cell_point +
                  2 * (cost.stored_bytes + cost.disk_bytes) * work_of::byte;
    cost.on_seams =
        visits * (condensed::passes_on_seams * tree.seam_numbers * per_number + transfers) + transfers;
    cost.whole = cost.on_seams + 3 * tree.numbers * per_number + rows * work_of::patch_row;
    return cost;
  }

  Box core_numbers(const MultiIndex &index) const
  {
    Box numbers{{0, 0, 0}, {0, 0, 0}};
    for (int axis = 0; axis < mesh.dim; ++axis)
    {
      const std::vector<double> &cuts = choice.partition.cuts[axis];
      numbers.lower[axis] = index[axis] == 0 ? 0 : mesh.base.number(axis, cuts[index[axis] - 1]);
      numbers.upper[axis] = index[axis] == count(cuts) ? mesh.base.cells_along(axis)
                                                       : mesh.base.number(axis, cuts[index[axis]]);
    }
    return numbers;
  }

  /// What factors add to a diagonalised patch. They hold its tails too, and each visit is a whole solve.
  PatchCost of_fallback(Block block, int visits) const
  {
    for (int axis = 0; axis < mesh.dim; ++axis)
      for (const int side : {0, 1})
        if (block.seam[axis][side] > 0)
          block.cells[axis] += block.stretched[axis][side] = double(tail_nodes) / mesh.degree;
    const Tree tree = dissect(block, mesh, has_real_cells(workload));
    PatchCost cost;
    cost.stored_bytes =
        condensed::padding_of_fallback * sizeof(float) * tree.numbers + sizeof(Index) * tree.indices;
    cost.scratch_bytes = bytes_of::fallback_front_entry * tree.largest_front * tree.largest_front;
    cost.set_up = tree.operations * work_of::operation + tree.assembled * work_of::assembled +
                  block.all_cells() * points * points * work_of::cell_entry;
    cost.whole = 2 * visits * tree.numbers * work_of::fallback_number;
    return cost;
  }

  PatchCost of_modes(const Block &block, int visits, bool has_stiffness) const
  {
    // Nodes of the core, and unknowns with the tails. Along the first axis both are padded to octets.
    Point core{1, 1, 1};
    Point all{1, 1, 1};
    PatchCost cost;
    Point faces{};
    for (int axis = 0; axis < mesh.dim; ++axis)
    {
      const int tails = int(block.seam[axis][0] > 0) + int(block.seam[axis][1] > 0);
      core[axis] = block.cells[axis] * mesh.degree + 1;
      all[axis] = core[axis] + tail_nodes * tails - 2;
      faces[axis] = tails;
      // The components of a node lie side by side along the depth.
      for (double *nodes : {&core[axis], &all[axis]})
        *nodes *= axis == mesh.dim - 1 ? modal_fields : 1;
      cost.set_up = cost.set_up + std::pow(all[axis], 3) * work_of::eigenproblem;
      cost.stored_bytes += bytes_of::mode_entry * all[axis] * all[axis];
    }
    constexpr double octet = 8;
    const auto padded = [](double nodes) { return octet * std::ceil(nodes / octet); };
    const double volume = padded(all[0]) * all[1] * all[2];
    const double core_volume = padded(core[0]) * core[1] * core[2];
    const double slowness =
        std::max(1., std::sqrt(std::max({all[0], all[1], all[2]}) / diagonalised::cached_nodes));
    const Work transform = (core[2] * (volume + padded(all[0]) * all[1] * core[1]) + core_volume * all[0]) *
                               work_of::complex_product +
                           diagonalised::passes_per_transform * volume * work_of::brick_point +
                           volume * work_of::brick_traffic;
    const double transforms = diagonalised::least_transforms + diagonalised::further_transforms * core[0] *
                                                                   core[1] * core[2] / modal_fields /
                                                                   power(diagonalised::usual_nodes, mesh.dim);
    // A face has two planes, which are read from the modes or added to them, and transformed along the
    // others.
    double trace_products = 0;
    for (int axis = 0; axis < mesh.dim; ++axis)
      trace_products +=
          faces[axis] * volume *
          (diagonalised::plane_products +
           diagonalised::plane_transform_products * (all[(axis + 1) % 3] + all[(axis + 2) % 3]) / all[axis]);
    const int stiffness_blocks = has_stiffness ? 2 * modal_fields - 1 : 0;
    cost.stored_bytes +=
        bytes_of::core_point * core_volume + stiffness_blocks * diagonalised::stiffness_bytes *
                                                 block.all_cells() * power(mesh.degree + 1, mesh.dim);
    cost.scratch_bytes = bytes_of::brick_scratch * volume;
    cost.set_up = cost.set_up + diagonalised::transforms_in_set_up * transform;
    cost.whole = slowness *
                     (2 + visits * transforms * (1 + stiffness_blocks * diagonalised::stiffness_work)) *
                     transform +
                 visits * (trace_products * work_of::complex_product + volume * work_of::brick_traffic +
                           work_of::small_bricks);
    return cost;
  }

  Shares shares_of(const Schedule &schedule, const std::vector<double> &work, double sweep_work) const
  {
    // Replaying a large checkerboard for each candidate would take too long; its ranks are taken to be
    // balanced.
    const double total_work = std::accumulate(work.begin(), work.end(), 0.);
    const double even = std::ceil(patches / workload.workers()) / patches;
    const double filling = 2 * (shape[0] + shape[1] + shape[2] - 3) * total_work / sweep_work / patches;
    Shares shares{even, even + (workload.workers() > 1 ? filling : 0)};
    if (has_factors && count(work) == patches && patches * schedule.sweeps() <= most_replayed_visits)
    {
      const Assignment assignment =
          assign_ranks(settings.rank_assignment, settings.schedule, shape, work, workload.workers());
      shares = {assignment.factor_time / total_work, assignment.sweep_time / sweep_work};
    }
    // Blocks of sources fill each other's gaps.
    shares.sweeps = shares.factorisation + (shares.sweeps - shares.factorisation) / choice.batch.blocks;
    return shares;
  }

  const Workload &workload;
  const SolverChoice &choice;
  const MeshPlan &mesh;
  const SolverSettings &settings;
  const MultiIndex shape = choice.partition.shape();
  const double patches = double(product(shape));
  const double unknowns = mesh.unknowns();
  /// The DoFs of a cell.
  const double points = mesh.mean_components() * power(mesh.degree + 1, mesh.dim);
  const int tail_nodes = workload.equation.separable_form().value_or(SeparableForm{}).tail_nodes;
  /// The components that have modes. Those of solids have none.
  const int modal_fields = mesh.solids != nullptr ? 1 : mesh.components;
  const double columns = choice.batch.columns();
  const bool has_factors = settings.patch_solver != PatchSolverKind::diagonalisation;
  const bool on_seams = settings.krylov_vectors == KrylovVectors::seams;
  /// The mean number of cells along the edge of a base cell.
  const double refinement =
      std::pow((mesh.cells - mesh.refinement.added.total()) / mesh.base.total(), 1. / mesh.dim);
  const CellBytes per_cell = cell_bytes(workload, has_factors);
};
} // namespace

double depth_of_first_loss(const Medium &medium, const MeshPlan &mesh)
{
  const int z = mesh.dim - 1;
  const Overview &loss = medium.loss().overview();
  if (medium.is_lossless())
    return infinity;
  // The overview does not know where the materials of a mesh file lie.
  if (!mesh.is_box)
    return mesh.domain.lower[z];
  const LossLaw law = medium.law_at(mesh.waves.damped_omega());
  const auto is_lossy = [&](double value)
  { return 2 * law.factor(medium.speeds().greatest, value).imag() > LossLaw::negligible_share; };
  const Lattice &lattice = loss.minima.lattice();
  for (std::size_t i = 0; i < product(lattice.shape); ++i)
    if (is_lossy(loss.minima.all_values()[i]) || is_lossy(loss.maxima.all_values()[i]))
      return lattice.point(unflatten(i, lattice.shape))[z] - lattice.spacing[z];
  return infinity;
}

double crowding(const Workload &workload, const SolverChoice &choice, double bytes)
{
  const double nodes = double(workload.ranks) / workload.ranks_per_node;
  // MUMPS spreads its factors, but orders on the first rank and takes whole right-hand sides there.
  if (choice.settings.method == Method::direct)
    return 1 + (nodes - 1) *
                   std::min(1., workload.mesh.unknowns() *
                                    (direct::ordering_bytes + bytes_of::complex * choice.batch.columns()) /
                                    bytes);
  const double patches = double(product(choice.partition.shape()));
  return std::max(
      1., nodes * std::min(1., workload.ranks_per_node * std::ceil(patches / workload.ranks) / patches));
}

double model_memory(const Workload &workload)
{
  double bytes = 0;
  double while_read = 0;
  for (const Property *property : workload.medium.properties())
    if (const std::optional<PropertyGrid> &grid = property->grid_source())
    {
      const auto [first, last] = GridWindow::nodes_for(grid->lattice, workload.medium.domain());
      // The box round a rank's cells overlaps those of the others.
      bytes += sizeof(float) *
               double(product({last[0] - first[0] + 1, last[1] - first[1] + 1, last[2] - first[2] + 1})) *
               (workload.mesh.is_lattice() ? 1 : std::min(workload.ranks, 3));
      while_read = std::max(while_read, grid->reading_bytes);
    }
  return bytes + workload.ranks * while_read;
}

double record_memory(const Workload &workload)
{
  const CellBytes per_cell = cell_bytes(workload, true);
  return workload.mesh.cells * (per_cell.record + per_cell.mesh);
}

double receiver_memory(double receivers, int ranks)
{
  return receivers * bytes_of::receiver * (ranks + 1);
}

Cost estimate_cost(const Workload &workload, const SolverChoice &choice, double iterations)
{
  if (workload.mesh.is_staggered)
    return cost_of_columns(workload, choice, iterations);
  const Estimate estimate(workload, choice);
  return choice.settings.method == Method::direct ? estimate.of_direct_solve()
                                                  : estimate.of_sweeps(iterations);
}
} // namespace lsweeps
