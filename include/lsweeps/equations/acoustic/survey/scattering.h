#pragma once

#include <lsweeps/equations/acoustic/survey/background.h>
#include <lsweeps/survey/plane_wave.h>
#include <lsweeps/system/wave_system.h>

namespace lsweeps
{
/// Sets up the scattering of plane waves. The unknown is the scattered field, so the incident field carries
/// no numerical error. The scattered field's sources are the contrast to the surrounding medium and the
/// boundaries of obstacles.
class Scattering
{
public:
  /// Collective. Throws an InputError if the medium round the domain is no Background.
  /// `holds_total` marks cells of the domain that are no plain fluid. The unknown at their nodes is the total
  /// field, so they need no load.
  Scattering(const WaveSystem &system, const MeshPlan &plan,
             std::function<bool(const Cell &)> holds_total = {});

  /// Returns the field of the plane wave that travels in `direction`, without the scatterers. Throws an
  /// InputError if there is no half-space from which it could come.
  PlaneWave wave(const Point &direction) const;

  /// Passes to `add` the load vector of the scattered field on each home cell outside the PML.
  void for_each_load(const PlaneWave &wave, const AddLoad &add) const;

  /// Adds to a cell's nodal `coefficients` the Dirichlet lifting, which cancels the incident wave on
  /// sound-soft boundaries, and in all cells with a penalty. The unknown there is the total field.
  void add_lifting(const PlaneWave &wave, const Cell &cell, std::vector<Complex> &coefficients) const;

  /// Returns the far-field pattern F, defined by u ~ F exp(ikr) / r^((d-1)/2), in each of the `directions`.
  /// `coefficients` gives the field's nodal values in a cell. F comes from Green's formula on the domain's
  /// surface, with the discrete flux of the PML's cells, which converges faster than the gradient does.
  /// Over a bed, k is that of the half-space into which a direction points, and F is zero if there is none.
  /// Collective.
  std::vector<Complex> far_field(const std::function<std::vector<Complex>(const Cell &)> &coefficients,
                                 const std::vector<Point> &directions) const;

private:
  void find_soft_nodes();
  /// Collective. Returns the positions of the DoFs of the cells for which `is_marked` holds.
  std::map<Index, Point> nodes_of(const std::function<bool(const Cell &)> &is_marked) const;
  /// Returns the load of a plain cell, were none of its nodes among the `total_nodes`.
  std::vector<Complex> scattered_load(const PlaneWave &wave, const Cell &cell) const;
  /// Returns its load on those nodes.
  std::vector<Complex> total_load(const PlaneWave &wave, const Cell &cell) const;

  /// A node on the domain's surface, with the PML's discrete flux there, the field's value, and the node's
  /// share of the area as a normal vector, times 1/rho. The flux and the area refer to the PML's outward
  /// normal, which points into the domain.
  struct Radiator
  {
    Point position;
    Complex flux;
    Complex value;
    Point area;
  };
  std::vector<Radiator>
  radiators(const std::function<std::vector<Complex>(const Cell &)> &coefficients) const;
  bool has_contrast(const Cell &cell) const;
  void add_contrast(const PlaneWave &wave, const Cell &cell, std::vector<Complex> &load) const;

  const WaveSystem &system;
  Background background;
  /// The position of each sound-soft DoF, keyed by its index in the cells' table of DoFs.
  std::map<Index, Point> soft_nodes;
  std::function<bool(const Cell &)> holds_total;
  /// The DoFs of the cells that it marks. They are among the `soft_nodes` too, since both have a lifting.
  std::map<Index, Point> total_nodes;
};
} // namespace lsweeps
