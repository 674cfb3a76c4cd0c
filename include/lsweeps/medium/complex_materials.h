#pragma once

#include <lsweeps/base/medium_settings.h>
#include <lsweeps/medium/fluid_law.h>

namespace lsweeps
{
class Medium;

/// Turns the settings of a medium with complex materials into ordinary ones for each frequency. In those, the
/// wave speed and the density of a material are the moduli of its values, and Speed phase and Density phase
/// their arguments.
class ComplexMaterials
{
public:
  /// Reads and checks the materials of `settings`. `numbers_are_of_cells` says that a mesh file or layers
  /// give the materials their numbers, which are otherwise the labels of a mask. Collective.
  ComplexMaterials(MediumSettings settings, bool numbers_are_of_cells, int dim, const Communicator &comm,
                   const Log &log);

  /// Returns the medium that surrounds the materials. Where that has no value for one of them, any stands in.
  MediumSettings host() const;
  /// Throws an InputError if a material lies nowhere in the `host`, whose cells have the materials `numbers`.
  void check_places(const Medium &host, const std::vector<GroupId> &numbers) const;
  /// Returns the medium at a frequency in Hz. Throws an InputError if a material has no physical values
  /// there. Each warning is given once.
  MediumSettings at(double frequency, const Log &log);

private:
  struct Entry
  {
    ComplexMaterial place;
    /// The start of the messages about it.
    std::string name;
    FluidLaw law;
    bool has_told_of_range = false;
    bool has_told_of_modulus = false;
  };

  /// Lets every property that the materials replace take a value for each label of the mask.
  void prepare_labels();

  /// It has no complex materials.
  MediumSettings given;
  std::vector<Entry> entries;
  bool numbers_are_of_cells;
  int dim;
};
} // namespace lsweeps
