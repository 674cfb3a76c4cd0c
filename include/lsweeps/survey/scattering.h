#pragma once

#include <lsweeps/survey/plane_wave.h>
#include <lsweeps/system/discrete_system.h>

namespace lsweeps
{
/// Scattering of plane waves. The unknown is the scattered field, so the incident one carries no numerical
/// error. Its sources are the contrast to the surrounding medium, and the obstacles' boundaries.
class Scattering
{
public:
  /// Collective. Reads the surrounding medium from the layer.
  explicit Scattering(const DiscreteSystem &system);

  /// Refuses a domain whose surroundings are not uniform, or are walled in.
  PlaneWave wave(const Point &direction) const;

  /// The load of each shape function, for each home cell that has one.
  void for_each_load(const PlaneWave &wave, const AddLoad &add) const;

  /// The coefficients of the shape functions in the lifting that cancels the wave on sound-soft boundaries.
  void add_lifting(const PlaneWave &wave, const Cell &cell, std::vector<Complex> &coefficients) const;

  /// Collective. F in u = F exp(ikr) / r^((d-1)/2), by Green's formula on the domain's surface, for a field
  /// with the given `coefficients`. The flux is the layer's discrete one, which converges faster than a
  /// gradient.
  std::vector<Complex> far_field(const std::function<std::vector<Complex>(const Cell &)> &coefficients,
                                 const std::vector<Point> &directions) const;

private:
  void find_soft_nodes();
  void check_surroundings() const;
  /// A node on the domain's surface: the layer's flux there, and the field times its share of the area. Both
  /// are for the layer's outward normal, which points into the domain.
  struct Radiator
  {
    Point position;
    Complex flux;
    Complex value;
    Point area;
  };
  std::vector<Radiator>
  radiators(const std::function<std::vector<Complex>(const Cell &)> &coefficients) const;
  void add_contrast(const PlaneWave &wave, const Cell &cell, std::vector<Complex> &load) const;

  const DiscreteSystem &system;
  double stiffness = 0;
  Complex mass = 0;
  bool is_open = true;
  bool is_uniform = true;
  /// The position of each sound-soft DoF, by its place in the table.
  std::map<Index, Point> soft_nodes;
};
} // namespace lsweeps
