#pragma once

#include <lsweeps/patch_solvers/diagonalisation/modes.h>
#include <lsweeps/patches/patch.h>

#include <map>

namespace lsweeps
{
/// The transfers of a patch with tails, straight from and to its modes, for the merged schedule.
///
/// Along an axis that a transfer crosses, its DoF set is a port: the node on the cut, and the next in the
/// tail. With X the stiffness or the mass of the tail's first element, X' the receiver's and E the value on
/// the cut, let C(X) be X's row on the cut plus X' E. A transfer across the sides S is (-1)^(|S|+1) times the
/// patch's sum of Kronecker products with C(X) for X on S. The receiver's solution then includes the sender's
/// value on the cut, so it hands back only what it has added.
class ModalTraces
{
public:
  /// It refers to `modes`.
  ModalTraces(const Modes &modes, const std::array<AxisLayout, 3> &layout, const std::vector<PatchAxis> &axes,
              const std::vector<AxisModes> &axis_modes);

  struct Arrived
  {
    /// By the direction, which is forwards: the modes of the sender's values on the cut.
    std::map<Direction, Brick> values;
    /// Their root mean square on the faces, forwards or not.
    double amplitude = 0;
  };

  /// Adds the traces to the modes of a load, which may be empty.
  Arrived take(const std::vector<Trace> &inputs, Brick &load) const;
  void hand_on(const Brick &solution, const Arrived &arrived, std::vector<Trace> &outputs) const;

private:
  /// What stands for the stiffness and for the mass of one axis.
  struct Coupling
  {
    AxisMap stiffness;
    AxisMap mass;
  };

  /// A face carries the value and the flux, so that each end uses only its own medium. An edge or a corner
  /// carries the load, for which the sender takes the receiver's tail to be like its own.
  struct Port
  {
    AxisMap read;
    AxisMap write;
    Coupling to_face;
    Coupling from_face;
    Coupling to_edge;
  };

  /// At the end of a transfer in direction `e` that sends it, or takes it.
  const Port &outlet(const Direction &e, int axis) const { return ports[axis][e[axis] > 0 ? 1 : 0]; }
  const Port &inlet(const Direction &e, int axis) const { return ports[axis][e[axis] > 0 ? 0 : 1]; }
  /// Applies the patch's matrix, over its masses, with coupling(axis) on the axes that `e` crosses.
  template <typename CouplingOf>
  Brick couple(Brick values, const Direction &e, const CouplingOf &coupling) const;
  /// Along the axes that `e` does not cross.
  Brick transform(const TensorMap &map, Brick values, const Direction &e) const;

  const Modes &modes;
  std::array<std::array<Port, 2>, 3> ports;
  /// From a port to its node on the cut, and back with the other sign.
  AxisMap on_cut;
  AxisMap less_on_cut;
};
} // namespace lsweeps
