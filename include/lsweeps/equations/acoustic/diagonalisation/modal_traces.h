#pragma once

#include <lsweeps/equations/acoustic/diagonalisation/modes.h>
#include <lsweeps/equations/acoustic/diagonalisation/separable_fit.h>
#include <lsweeps/patches/patch.h>

#include <map>

namespace lsweeps
{
/// The transfers of a diagonalised patch (see Tail and Modes), for the merged schedule. They act directly on
/// the coefficients of its modes.
///
/// Along an axis that a transfer crosses, it involves two nodes, called a port: the node on the cut, and the
/// next one in the tail. Let X be the stiffness or the mass matrix of the tail's first element, X' that of
/// the receiver's tail, and E the operator that takes the value on the cut, and let C(X) be X's row on the
/// cut plus X' E. The transfer across the sides S is (-1)^(|S|+1) times the patch's sum of Kronecker
/// products, with C(X) in place of X along the axes of S. The receiver's solution then includes the sender's
/// value on the cut, so the receiver hands back only what it has added.
class ModalTraces
{
public:
  /// Keeps a reference to `modes`.
  ModalTraces(const Modes &modes, const std::array<AxisLayout, 3> &layout, const std::vector<PatchAxis> &axes,
              const std::vector<AxisModes> &axis_modes, const OnCuts &on_cuts);

  /// What a visit has to remember of its incoming traces.
  struct Arrived
  {
    /// The sender's values on the cut, in the modes of the other axes, for each forward direction (one with
    /// no negative component).
    std::map<Direction, Brick> values;
    /// The size of the incoming values: their root mean square on each face, summed in squares over the faces
    /// of all directions.
    double amplitude = 0;
  };

  /// Adds the incoming traces to `load`, which holds modal coefficients. An empty `load` counts as zeros.
  Arrived take(const std::vector<Trace> &inputs, Brick &load) const;
  /// Fills in the values of the `outputs` from the modal coefficients of the solution.
  void hand_on(const Brick &solution, const Arrived &arrived, std::vector<Trace> &outputs) const;

private:
  /// The matrices that replace the stiffness and the mass matrix along an axis that a transfer crosses.
  struct Coupling
  {
    AxisMap stiffness;
    AxisMap mass;
  };

  /// The maps of one port. A trace across a face carries the value and the flux, so that each end uses only
  /// its own medium. A trace across an edge or a corner carries the load itself, for which the sender assumes
  /// that the receiver's tail is like its own.
  struct Port
  {
    AxisMap read;
    AxisMap write;
    Coupling to_face;
    Coupling from_face;
    Coupling to_edge;
    /// See OnCuts. It is empty if the tail holds only the fitted medium.
    Brick remainder = {};
  };

  /// These return the port through which the patch sends, or receives, a trace that travels in direction `e`.
  const Port &outlet(const Direction &e, int axis) const { return ports[axis][e[axis] > 0 ? 1 : 0]; }
  const Port &inlet(const Direction &e, int axis) const { return ports[axis][e[axis] > 0 ? 0 : 1]; }
  /// Applies the patch's sum of Kronecker products, with coupling(axis) on the axes that `e` crosses. Along
  /// the other axes `values` is in modes, where the mass is 1 and the stiffness is the eigenvalue.
  template <typename CouplingOf>
  Brick couple(Brick values, const Direction &e, const CouplingOf &coupling) const;
  /// Applies `map` along the axes that `e` does not cross.
  Brick transform(const TensorMap &map, Brick values, const Direction &e) const;

  /// Adds the remainder's part of the flux to a face's trace, which holds nodal values.
  void add_remainder(const Port &port, const Direction &e, Brick &trace) const;

  const Modes &modes;
  std::array<std::array<Port, 2>, 3> ports;
  /// The number of fields that lie side by side along each axis.
  MultiIndex fields{};
  /// For each axis, `on_cut` picks from a port the values on the cut; `less_on_cut` is minus its transpose.
  TensorMap on_cut;
  TensorMap less_on_cut;
  /// This subtracts from the flux of a face's trace.
  TensorMap less_flux;
};
} // namespace lsweeps
