#pragma once

#include <lsweeps/medium/loss_law.h>
#include <lsweeps/medium/property.h>
#include <lsweeps/medium/soft_region.h>
#include <lsweeps/medium/solid_region.h>

namespace lsweeps
{
struct DomainSettings;

/// A set of concentric circles.
struct Circles
{
  /// Returns whether no circle has its radius within the range `distances`, apart from rounding at the
  /// range's ends.
  bool leave_whole(const Range &distances) const
  {
    constexpr double rounding = 1e-6;
    return std::none_of(radii.begin(), radii.end(),
                        [&](double radius) {
                          return distances.low < radius * (1 - rounding) &&
                                 distances.high > radius * (1 + rounding);
                        });
  }

  Point centre;
  /// The radii, in ascending order.
  std::vector<double> radii;
};

/// What an equation tells the planner of its waves, where the wave speed alone does not.
struct Waves
{
  /// The slowest and the fastest speeds in any direction.
  Overview speeds;
  /// For each axis, the slowest apparent speeds along it: omega over the greatest component of a wave vector.
  std::array<std::optional<Overview>, 3> along = {};
  /// No wave is slower than this share of the wave speed at its place. It is zero if no such share is known.
  double least_share = 0;
  /// This is positive where the components after the first are coupled to it. If it is set, these must decay
  /// elsewhere as static fields do, and they are left out a few wavelengths away.
  std::optional<GridWindow> coupled = {};
  /// In a tilted medium, a wave whose energy grazes a side has a wave vector k that is not parallel to it. A
  /// PML that stretches the side's normal then amplifies some waves. One that stretches a direction d does
  /// not, if k . d = 0 for the grazing waves. The component of d along the side's axis is 1, and the others
  /// are its lean. This is the range of the lean over each side, as [side][axis].
  std::array<std::array<Range, 3>, 6> leans = {};
  /// The speed of the slowest waves in those materials for which it is known.
  std::map<GroupId, double> in_materials = {};

  /// What the planner needs to know of the waves in solids.
  struct InSolids
  {
    /// The greatest ratio of the P speed to the S speed.
    double speed_ratio;
    /// The number of unknowns at a node near each place. It may be a mean.
    GridWindow unknowns_per_node;
    /// For each side, the lowest frequency in Hz at which a wave may run backward there: its phase enters the
    /// domain while its energy leaves. A PML would amplify it. The frequency is infinite if there is no such
    /// wave.
    std::array<double, 6> backward_from{infinity, infinity, infinity, infinity, infinity, infinity};
    /// Returns the speed of the flexural waves of thin plates at a frequency in Hz. It is empty if there are
    /// none.
    std::function<double(double)> flexural_speed = {};
  };
  std::optional<InSolids> in_solids = {};
};

/// The wave speed, density, loss and any further properties within a domain, continued beyond it by the
/// nearest value.
class Medium
{
public:
  /// If `domain` is empty, the extent of the wave speed's grid is used. Any corner that `corners` states
  /// overrides the domain's. `further_kinds` are the properties that the equation adds. Collective.
  Medium(const MediumSettings &settings, MaterialsOf materials_of, int dim, const Box &domain,
         const DomainSettings &corners, const Communicator &comm, const Log &log,
         const std::vector<PropertyKind> &further_kinds = {});

  Medium(const Medium &) = delete;
  Medium &operator=(const Medium &) = delete;

  const Box &domain() const { return box; }
  /// Returns the surface and the layers, or null if the medium has neither.
  const Ground *ground() const { return layering ? &*layering : nullptr; }
  /// Returns the material at a point of a box, which is 0 if the medium has no ground.
  GroupId layer_at(const Point &point) const { return layering ? layering->layer_at(point) : 0; }
  /// Returns whether any surface and interfaces are flat, so that all cells of a box mesh remain boxes.
  bool is_level() const { return !layering || layering->is_flat(); }
  /// Returns the sound-soft region, or null if there is none. Within it fluid(), sample() and the overviews
  /// continue the medium that surrounds it.
  const SoftRegion *soft_region() const { return soft ? &*soft : nullptr; }
  /// Returns the solid region, or null if the medium has no shear speed.
  const SolidRegion *solids() const { return solid ? &*solid : nullptr; }

  const Property &wave_speed() const { return speed; }
  const Property &mass_density() const { return density; }
  /// Returns the quality factor or the attenuation, whichever the medium has.
  const Property &loss() const { return losses; }
  /// Returns a property that the equation adds, by its index in the constructor's `further_kinds`.
  const Property &further(std::size_t index) const { return others.at(index); }
  bool further_properties_vary() const
  {
    return !std::all_of(others.begin(), others.end(), std::mem_fn(&Property::is_uniform));
  }
  /// Returns the wave speed, the density, the loss and then the further properties.
  std::vector<const Property *> properties() const;

  /// Returns the slowest and the fastest speeds of the equation's waves, for which the mesh and the PMLs are
  /// made. They are those of wave_speed(), unless set_waves() has given others.
  const Overview &speeds() const { return own_waves ? own_waves->speeds : speed.overview(); }
  const Overview &speeds_along(int axis) const
  {
    return own_waves && own_waves->along[axis] && is_level() ? *own_waves->along[axis] : speeds();
  }
  const std::optional<Waves> &waves() const { return own_waves; }
  void set_waves(std::optional<Waves> described) { own_waves = std::move(described); }
  /// See Waves::least_share.
  double least_share_of_speed() const { return own_waves ? own_waves->least_share : 1; }
  /// Returns the slowest of those speeds within `part` of a cell of `material`. The medium must be loaded.
  double slowest_in(const Box &part, GroupId material) const;
  /// Returns the speed of the slowest waves in a material, if the settings list its wave speed.
  std::optional<double> speed_of(GroupId material) const;

  /// Returns the index of `property` in properties(), or nothing for the kind of loss that this medium does
  /// not use, and for a property that its equation lacks.
  std::optional<std::size_t> place_of(MediumProperty property) const;
  bool is_lossless() const { return !losses.is_given(); }
  LossLaw law_at(Complex omega) const { return law.at(omega); }
  /// Returns the law of loss(), or of a further property that is a loss.
  LossLaw law_of(const Property &loss, Complex omega) const
  {
    return (&loss == &losses ? law : further_laws.at(&loss)).at(omega);
  }
  /// Returns whether several threads may evaluate the medium at once. They may not if a property is only
  /// sampled, as a caller's function is, since that may keep state.
  bool serves_threads() const;
  /// Returns a sentence to append to a message if the wave speeds seem to be in the wrong unit, and otherwise
  /// an empty string.
  std::string unit_hint() const;

  /// Loads the grids' values within `part`. Values elsewhere may no longer be available.
  void load(const Box &part);
  void unload();

  Fluid fluid(const Point &point, GroupId material) const;
  /// sample() returns the wave speed, the density and the loss at the points. A single value
  /// means that the property is the same at all of them. The result is valid until this thread's next call.
  using Samples = std::array<std::vector<float>, 3>;
  const Samples &sample(TensorPoints points, GroupId material) const;
  const Samples &sample(const std::vector<Point> &points, GroupId material) const;
  /// Returns the part of the domain from which `part` takes its values, which is `part` clamped to the
  /// domain.
  Box source_of(const Box &part) const { return {box.nearest(part.lower), box.nearest(part.upper)}; }
  /// Returns whether the wave speed, the density and the loss are known to be constant there.
  bool is_constant(const Box &part, GroupId material) const;
  /// Returns a function that gives the medium's roughness in any box, and is fast for boxes within `whole`.
  /// It is empty if the medium is known to be smooth in all of `whole`. Only one thread may use it.
  RoughnessIn roughness_within(const Box &whole, GroupId material) const;

  /// If this is set, the medium is known to be uniform except for jumps on these circles.
  std::optional<Circles> circles;
  /// Says how a 2D medium continues out of its plane.
  Geometry geometry = Geometry::cartesian;

private:
  void examine_further_properties(const MediumSettings &settings, const Communicator &comm, const Log &log);
  void find_soft_region(double threshold, const Log &log);
  void continue_into_soft_region(const TensorPoints &points, Samples &samples) const;
  Roughness roughness(const Box &part, GroupId material) const;
  template <typename Self, typename Visit>
  static void for_each_property(Self &self, const Visit &visit)
  {
    for (auto *property : {&self.speed, &self.density, &self.losses})
      visit(*property);
    for (auto &property : self.others)
      visit(property);
  }

  Property speed;
  Property density;
  Property losses;
  std::vector<Property> others;
  std::optional<Waves> own_waves;
  std::optional<Ground> layering;
  std::optional<SoftRegion> soft;
  std::optional<SolidRegion> solid;
  LossLaw law;
  std::map<const Property *, LossLaw> further_laws;
  Box box;
};
} // namespace lsweeps
