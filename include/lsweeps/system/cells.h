#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/element/cell.h>
#include <lsweeps/medium/medium.h>

namespace lsweeps
{
struct Dof
{
  GlobalIndex id = 0;
  Support support{};
  /// A rank that holds every cell it needs to be this DoF's owner.
  int owner = std::numeric_limits<int>::max();
  /// Behind a layer or on a sound-soft boundary: no unknown.
  bool is_fixed = false;
};

/// The records of some cells of the mesh, and the DoFs that they touch. The global operator and the patches'
/// matrices both come from these numbers, and they outlive the triangulation.
class Cells
{
public:
  Cells(Element element, const Point &origin) : element(std::move(element)), origin(origin) {}

  Index size() const { return count(records); }
  Cell operator[](Index cell) const;
  const Box &box(Index cell) const { return records[cell].box; }
  /// The centre of a cell's box, as supports measure it.
  std::array<float, 3> centre(Index cell) const;

  /// Makes room for about as many cells.
  void reserve(std::size_t cells);
  void add(const Cell &cell);
  /// Gives all of them the coefficients of another medium.
  void project(Medium &other, Complex omega);
  /// The box round them.
  Box extent() const;
  /// Collective. Sends each rank the listed cells, and replaces these by the ones that were sent here.
  void redistribute(const std::map<int, std::vector<Index>> &destinations, const Communicator &comm);

  Element element;
  Point origin;
  /// In the order of their ids.
  std::vector<Dof> dofs;

private:
  /// Each list of a record ends at its `ends` and begins where the previous record's ends.
  struct Record
  {
    Box box;

    GroupId material;
    std::uint32_t dofs_end, weights_end, points_end, boundary_end, medium_end, laminates_end;
    std::uint16_t stiffness_size, mass_size;
  };

  void add_medium(const Cell &cell, Record &record);
  Cells subset(const std::vector<Index> &cells, std::vector<Index> &new_place) const;
  void add_renumbered(Cell cell, const std::vector<Index> &new_place);

  std::vector<Record> records;
  std::vector<Index> cell_dofs;
  std::vector<Weight> weights;
  std::vector<Point> points;
  std::vector<BoundaryNode> boundary;
  std::vector<float> medium;
  std::vector<Laminate> laminates;
};
} // namespace lsweeps
