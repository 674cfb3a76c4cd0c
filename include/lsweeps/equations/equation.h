#pragma once

#include <lsweeps/element/projector.h>
#include <lsweeps/equations/varied_properties.h>
#include <lsweeps/mesh/plan.h>

namespace lsweeps
{
struct CellShare;
class Cells;
class EquationSystem;

/// What a run may ask for beyond point monopoles in a lossless 2D box of unit density, whose sides absorb or
/// are sound-soft or sound-hard. A run that needs a feature which its equation lacks is refused before it is
/// planned.
enum class Feature
{
  three_dimensions,
  /// It needs EquationSystem::set_order().
  axisymmetry,
  density,
  loss,
  /// See Medium::soft_region().
  soft_regions,
  /// See Cell::boundary.
  impedances,
  /// Cells that are no boxes, as a mesh file has; see Cell::points.
  mapped_cells,
  /// It needs EquationSystem::assemble_reference().
  assembled_operator,
  /// These four need a Sampler::load_source() of the equation's own.
  dipoles,
  source_terms,
  transducers,
  moving_boundaries,
  /// Forces, and receivers of displacement and velocity. These need a Sampler::read() of its own.
  motion,
  /// It also needs Sampler::plane_wave(), incident_values(), add_lifting() and far_field().
  plane_waves,
  /// A 2.5D problem needs EquationSystem::set_transverse_wavenumber().
  transverse_wavenumbers,
  /// Sampler::correct_near_field() on a 3D lattice; see Equation::knows_near_field().
  near_fields,
  /// See Firing::moment.
  moment_tensors
};

/// What the planner needs to know of an equation's cell matrices, beyond those of a fluid.
struct CellFootprint
{
  /// The further coefficients that a cell keeps at each quadrature point.
  double further_coefficients = 0;
  /// Whether the matrix of a box has terms with derivatives along two axes.
  bool has_cross_terms = false;
  /// Whether it is complex even without loss or a PML.
  bool is_complex = false;
};

/// What the planner needs to know of an equation's diagonalised patches.
struct SeparableForm
{
  /// A patch needs factors if its density departs from a separable function by more than this ratio.
  double most_density_ratio;
  /// The number of nodes that a patch's absorbing layer adds on each inner side.
  int tail_nodes;
};

/// One wave equation, as the folders above equations/ see it. An Equation has no state. It describes its
/// waves to the planner, and makes the objects that do the work. The functions with a default are optional.
class Equation
{
public:
  virtual ~Equation() = default;

  /// Returns the name by which the log and the messages call it, such as "acoustic".
  virtual std::string name() const = 0;
  virtual bool has(Feature /*feature*/) const { return false; }
  /// Returns the properties that it has beside the wave speed, the density and the loss. Each becomes a
  /// subsection of Medium in the parameter file, and Medium::further() returns them in this order.
  virtual std::vector<PropertyKind> further_properties() const { return {}; }
  /// Throws an InputError if those properties do not go with the geometry, and warns of doubtful values.
  virtual void check(const Medium & /*medium*/, int /*dim*/, Geometry /*geometry*/, const Log & /*log*/) const
  {
  }
  /// Describes its waves, or returns nothing if they all have the medium's wave speed. The functions below
  /// may read the result as Medium::waves().
  virtual std::optional<Waves> waves(const Medium & /*medium*/, int /*dim*/) const { return std::nullopt; }
  /// Returns the number of unknowns at each node.
  virtual int components(const Medium & /*medium*/, int /*dim*/) const { return 1; }
  /// Collective. Fixes at zero those DoFs of `cells` that are no unknowns, where regions differ in their
  /// components. The cells come from Cells::with_components().
  virtual void choose_unknowns(Cells & /*cells*/, const Element & /*element*/, const MeshPlan & /*plan*/,
                               const Communicator & /*comm*/) const
  {
  }

  virtual CellFootprint footprint(const Medium & /*medium*/, int /*dim*/) const { return {}; }
  /// Returns a warning if the derivatives by the `varied` properties, which are indexed as
  /// Medium::properties() is, are not exact somewhere. Throws an InputError if they exist nowhere.
  virtual std::optional<std::string> caveat_of_derivatives(const Medium & /*medium*/,
                                                           const VariedProperties & /*varied*/) const
  {
    return std::nullopt;
  }

  /// Returns what projects a medium onto cells of `element`, at the damped angular frequency `omega`. The
  /// result refers to `element`.
  virtual MakeProjector projector(const Element &element, Complex omega) const = 0;
  /// Collective. Returns the system on this rank's cells, with its form set.
  virtual std::unique_ptr<EquationSystem> system(CellShare share, const Element &element,
                                                 const MeshPlan &plan, const Communicator &comm) const = 0;

  /// Returns nothing if its patches cannot be diagonalised; see EquationSystem::diagonalise().
  virtual std::optional<SeparableForm> separable_form() const { return std::nullopt; }
  /// Returns whether Sampler::correct_near_field() serves receivers at `distance` from `source` on a 3D
  /// lattice. Where it does not, the planner refines the mesh.
  virtual bool knows_near_field(const MeshPlan & /*plan*/, const Medium & /*medium*/,
                                const Point & /*source*/, double /*distance*/) const
  {
    return false;
  }
};

/// Returns all equations, the simplest first.
const std::vector<const Equation *> &all_equations();

/// Returns the first of `equations` that has every further property which `medium` states. Throws an
/// InputError if there is none.
const Equation &equation_for(const MediumSettings &medium,
                             const std::vector<const Equation *> &equations = all_equations());
} // namespace lsweeps
