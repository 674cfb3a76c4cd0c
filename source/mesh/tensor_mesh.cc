#include <lsweeps/mesh/tensor_mesh.h>

#include <numeric>

namespace lsweeps
{
namespace
{
using Corners = std::vector<int>;
/// The linear shape functions of an element's corners at one point.
using CornerWeights = std::array<double, 8>;

/// A reference element of Gmsh's manual.
struct ShapeTable
{
  int dim;
  std::vector<Point> corners;
  /// The edges, quadrilaterals and hexahedra that have a node at second order, in the order of those nodes.
  std::vector<Corners> parts;
  std::vector<Corners> triangles = {};
};

const ShapeTable &table_of(GmshMesh::Shape shape)
{
  static const std::array<ShapeTable, 7> tables{
      {{0, {{0, 0, 0}}, {}},
       {1, {{0, 0, 0}, {1, 0, 0}}, {{0, 1}}},
       {2, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1}, {1, 2}, {2, 0}}, {{0, 1, 2}}},
       {2, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 1, 2, 3}}},
       {3,
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
        {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
        {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}},
       {3,
        {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
        {{0, 1},
         {0, 3},
         {0, 4},
         {1, 2},
         {1, 5},
         {2, 3},
         {2, 6},
         {3, 7},
         {4, 5},
         {4, 7},
         {5, 6},
         {6, 7},
         {0, 3, 2, 1},
         {0, 1, 5, 4},
         {0, 4, 7, 3},
         {1, 2, 6, 5},
         {2, 3, 7, 6},
         {4, 5, 6, 7},
         {0, 1, 2, 3, 4, 5, 6, 7}}},
       {3,
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
        {{0, 1},
         {0, 2},
         {0, 3},
         {1, 2},
         {1, 4},
         {2, 5},
         {3, 4},
         {3, 5},
         {4, 5},
         {0, 1, 4, 3},
         {0, 3, 5, 2},
         {1, 2, 5, 4}},
        {{0, 1, 2}, {3, 4, 5}}}}};
  return tables[std::size_t(shape)];
}

bool holds_all(const Corners &whole, const Corners &some)
{
  return std::all_of(some.begin(), some.end(),
                     [&](int corner) { return std::count(whole.begin(), whole.end(), corner) > 0; });
}

FaceKey key_of(const GmshMesh::Element &element, const Corners &part)
{
  FaceKey key;
  for (const int corner : part)
    key.push_back(element.nodes[corner]);
  return lsweeps::key_of(key);
}

CornerWeights middle_of(const Corners &part)
{
  CornerWeights weights{};
  for (const int corner : part)
    weights[corner] = 1. / count(part);
  return weights;
}

/// For each corner of an element, the quadrilateral or hexahedron there: its vertices are the middles of
/// these parts of the element.
std::vector<std::vector<Corners>> split_pieces(const ShapeTable &table)
{
  std::vector<Corners> faces = table.parts;
  faces.insert(faces.begin(), table.triangles.begin(), table.triangles.end());
  Corners all(table.corners.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<std::vector<Corners>> pieces;
  for (const int corner : all)
  {
    Corners next;
    Matrix edges = identity_matrix;
    for (const Corners &edge : table.parts)
      if (edge.size() == 2 && holds_all(edge, {corner}))
      {
        next.push_back(edge[0] + edge[1] - corner);
        edges[next.size() - 1] = table.corners[next.back()] - table.corners[corner];
      }
    if (table.dim > 1 && determinant(edges) < 0)
      std::swap(next[0], next[1]);
    std::vector<Corners> &piece = pieces.emplace_back();
    for (int vertex = 0; vertex < 1 << table.dim; ++vertex)
    {
      Corners part{corner};
      for (int axis = 0; axis < table.dim; ++axis)
        if ((vertex >> axis & 1) != 0)
          part.push_back(next[axis]);
      piece.push_back(part.size() < 3 ? part
                      : count(part) > table.dim
                          ? all
                          : *std::find_if(faces.begin(), faces.end(),
                                          [&](const Corners &face) { return holds_all(face, part); }));
    }
  }
  return pieces;
}

const std::vector<std::vector<Corners>> &pieces_of(GmshMesh::Shape shape, bool splits)
{
  static const auto known = []
  {
    std::array<std::array<std::vector<std::vector<Corners>>, 7>, 2> all;
    for (std::size_t i = 1; i < all[0].size(); ++i)
    {
      const ShapeTable &table = table_of(GmshMesh::Shape(i));
      all[1][i] = split_pieces(table);
      // Gmsh goes round each quadrilateral.
      std::vector<Corners> &whole = all[0][i].emplace_back();
      for (int vertex = 0; vertex < 1 << table.dim; ++vertex)
        whole.push_back({vertex ^ (vertex >> 1 & 1)});
    }
    return all;
  }();
  return known[splits ? 1 : 0][std::size_t(shape)];
}

/// An element's quadratic map: its linear one, and for each part with a node the product of the shape
/// functions of two opposite corners, which vanishes at the middles of the parts before it.
class CurvedElement
{
public:
  CurvedElement(const GmshMesh &file, const GmshMesh::Element &element, const Curves &curves)
      : file(file), element(element), table(table_of(element.shape))
  {
    for (std::size_t i = 0; i < table.parts.size() && !curves.empty(); ++i)
    {
      const Corners &part = table.parts[i];
      const auto stated = curves.find(key_of(element, part));
      is_curved = is_curved || stated != curves.end();
      const Point offset = stated != curves.end() ? stated->second - position(middle_of(part))
                           : is_curved            ? blend(part) - position(middle_of(part))
                                                  : Point{};
      offsets.push_back(count(part) * count(part) * offset);
    }
  }

  Point position(const CornerWeights &weights) const
  {
    const Point &first = file.nodes[element.nodes[0]];
    Point sum{};
    for (std::size_t corner = 0; corner < table.corners.size(); ++corner)
      sum = sum + weights[corner] * (file.nodes[element.nodes[corner]] - first);
    for (std::size_t i = 0; i < offsets.size(); ++i)
    {
      const Corners &part = table.parts[i];
      sum = sum + weights[part[0]] * weights[part[part.size() == 8 ? 6 : part.size() / 2]] * offsets[i];
    }
    return first + sum;
  }

  /// Three along each axis of a piece. The shape functions are multilinear on it.
  std::vector<Point> nodes_of(const std::vector<Corners> &piece) const
  {
    std::vector<Point> nodes;
    for (int node = 0; node < power(3, table.dim); ++node)
    {
      CornerWeights weights{};
      for (int vertex = 0; vertex < count(piece); ++vertex)
      {
        double share = 1;
        for (int axis = 0; axis < table.dim; ++axis)
          share *= std::abs(1 - (vertex >> axis & 1) - node / power(3, axis) % 3 / 2.);
        for (const int corner : piece[vertex])
          weights[corner] += share / count(piece[vertex]);
      }
      nodes.push_back(position(weights));
    }
    return nodes;
  }

  bool is_curved = false;

private:
  /// The middle of a part by transfinite interpolation from its rim, as incomplete elements have it.
  Point blend(const Corners &part) const
  {
    const int dim = std::ilogb(count(part));
    const Point centre = position(middle_of(part));
    Point sum{};
    const auto add = [&](const Corners &side)
    { sum = sum + -std::pow(-.5, dim - std::ilogb(count(side))) * (position(middle_of(side)) - centre); };
    for (const int corner : part)
      add({corner});
    for (const Corners &side : table.parts)
      if (side.size() < part.size() && holds_all(part, side))
        add(side);
    return centre + sum;
  }

  const GmshMesh &file;
  const GmshMesh::Element &element;
  const ShapeTable &table;
  std::vector<Point> offsets;
};
} // namespace

FaceKey key_of(std::vector<Index> corners)
{
  std::sort(corners.begin(), corners.end());
  return corners;
}

FaceKey key_of(const GmshMesh::Element &element)
{
  return key_of(
      FaceKey(element.nodes.begin(), element.nodes.begin() + count(table_of(element.shape).corners)));
}

std::vector<FaceKey> ridges_of(const std::vector<Index> &face)
{
  if (face.size() == 2)
    return {{face[0]}, {face[1]}};
  return {key_of({face[0], face[1]}), key_of({face[2], face[3]}), key_of({face[0], face[2]}),
          key_of({face[1], face[3]})};
}

std::vector<FaceKey> ridges_of(const GmshMesh::Element &face)
{
  if (face.shape == GmshMesh::Shape::line)
    return ridges_of(key_of(face));
  std::vector<FaceKey> ridges;
  for (const Corners &edge : table_of(face.shape).parts)
    if (edge.size() == 2)
      ridges.push_back(key_of(face, edge));
  return ridges;
}

Curves curves_of(const GmshMesh &file)
{
  // Smaller parts first, since a larger one is straight if it follows from them.
  Curves curves;
  for (const std::size_t corners : {2, 4, 8})
    for (const GmshMesh::Element &cell : file.cells)
    {
      const ShapeTable &table = table_of(cell.shape);
      if (cell.nodes.size() == table.corners.size())
        continue;
      const CurvedElement so_far(file, cell, curves);
      const double size = length(file.nodes[cell.nodes[1]] - file.nodes[cell.nodes[0]]);
      for (std::size_t i = 0, node = table.corners.size(); node < cell.nodes.size(); ++i, ++node)
        if (const Point &middle = file.nodes[cell.nodes[node]];
            table.parts[i].size() == corners &&
            length(middle - so_far.position(middle_of(table.parts[i]))) > 1e-7 * size)
          curves[key_of(cell, table.parts[i])] = middle;
    }
  return curves;
}

int straighten_inverted(const GmshMesh &file, int dim, double least_volume, Curves &curves)
{
  int straightened = 0;
  for (int before = -1; straightened > before && !curves.empty();)
  {
    before = straightened;
    for (const GmshMesh::Element &cell : file.cells)
    {
      const CurvedElement curved(file, cell, curves);
      const auto is_inverted = [&](const std::vector<Corners> &piece)
      {
        const auto [least, greatest] = CellMap(dim, curved.nodes_of(piece)).volumes();
        const double straight = CellMap(dim, CurvedElement(file, cell, {}).nodes_of(piece)).volumes()[0];
        return straight > 0 ? least < least_volume * std::abs(greatest)
                            : greatest > -least_volume * std::abs(least);
      };
      const auto &pieces = pieces_of(cell.shape, true);
      if (!curved.is_curved || std::none_of(pieces.begin(), pieces.end(), is_inverted))
        continue;
      ++straightened;
      for (const Corners &part : table_of(cell.shape).parts)
        curves.erase(key_of(cell, part));
    }
  }
  return straightened;
}

TensorMesh::TensorMesh(const GmshMesh &file, int dim, const Curves &curves, bool splits)
    : vertices(file.nodes)
{
  std::map<FaceKey, Index> middles;
  for (const auto &[elements, pieces] : {std::pair(&file.cells, &cells), {&file.faces, &faces}})
    for (Index origin = 0; origin < count(*elements); ++origin)
    {
      const GmshMesh::Element &element = (*elements)[origin];
      const CurvedElement curved(file, element, curves);
      // A triangle that is no face of any cell may stand in a mesh of hexahedra.
      if (!splits && element.shape == GmshMesh::Shape::triangle)
        continue;
      for (const std::vector<Corners> &piece : pieces_of(element.shape, splits))
      {
        MeshElement &made = pieces->emplace_back(MeshElement{{}, 0, origin});
        for (const Corners &part : piece)
        {
          const auto [middle, is_new] = part.size() == 1
                                            ? std::pair(middles.end(), false)
                                            : middles.emplace(key_of(element, part), count(vertices));
          if (is_new)
            vertices.push_back(curved.position(middle_of(part)));
          made.vertices.push_back(part.size() == 1 ? element.nodes[part[0]] : middle->second);
        }
        if (curved.is_curved && table_of(element.shape).dim == dim)
          made.nodes = curved.nodes_of(piece);
      }
    }
}
} // namespace lsweeps
