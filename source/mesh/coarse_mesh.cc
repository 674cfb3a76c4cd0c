#include <lsweeps/mesh/coarse_mesh.h>

namespace lsweeps
{
void CoarseMesh::mirror(MeshElement &cell)
{
  for (std::size_t v = 0; v < cell.vertices.size(); v += 2)
    std::swap(cell.vertices[v], cell.vertices[v + 1]);
  for (std::size_t v = 0; v < cell.nodes.size(); v += 3)
    std::swap(cell.nodes[v], cell.nodes[v + 2]);
}

bool CoarseMesh::is_curved() const
{
  return !centres.empty() ||
         std::any_of(cells.begin(), cells.end(), [](const MeshElement &cell) { return !cell.nodes.empty(); });
}

CellMap CoarseMesh::map_of(const MeshElement &cell) const
{
  std::vector<Point> nodes = cell.nodes;
  for (std::size_t v = 0; v < cell.vertices.size() && cell.nodes.empty(); ++v)
    nodes.push_back(vertices[cell.vertices[v]]);
  return {dim, nodes};
}

std::vector<Index> CoarseMesh::face_of(const MeshElement &cell, int face) const
{
  std::vector<Index> corners;
  for (int v = 0; v < 1 << dim; ++v)
    if ((v >> face / 2 & 1) == face % 2)
      corners.push_back(cell.vertices[v]);
  return corners;
}

Box CoarseMesh::box_of(const std::vector<Index> &corners) const
{
  Box box;
  for (const Index vertex : corners)
    box.extend(vertices[vertex]);
  return box;
}

bool CoarseMesh::lies_on(const FaceKey &face, int axis, double position) const
{
  return std::all_of(face.begin(), face.end(),
                     [&](Index v)
                     { return std::abs(vertices[v][axis] - position) <= 1e-7 * domain.longest_extent(); });
}

double CoarseMesh::longest_edge(const MeshElement &cell) const
{
  double longest = 0;
  for (int v = 0; v < 1 << dim; ++v)
    for (int axis = 0; axis < dim; ++axis)
      longest =
          std::max(longest, length(vertices[cell.vertices[v]] - vertices[cell.vertices[v ^ 1 << axis]]));
  return longest;
}

int CoarseMesh::orientation(const MeshElement &cell) const
{
  int sum = 0;
  for (int v = 0; v < 1 << dim; ++v)
  {
    Matrix edges = identity_matrix;
    for (int axis = 0; axis < dim; ++axis)
      edges[axis] = vertices[cell.vertices[v | 1 << axis]] - vertices[cell.vertices[v & ~(1 << axis)]];
    const double volume = determinant(edges);
    sum += volume > 0 ? 1 : volume < 0 ? -1 : 0;
  }
  return sum / (1 << dim);
}

std::vector<FaceKey> CoarseMesh::extrude(const std::function<bool(const FaceKey &, int)> &is_base, int layers,
                                         const std::function<Point(Point, int)> &lift)
{
  struct Base
  {
    std::vector<Index> corners;
    GroupId material;
  };
  std::vector<Base> bases;
  std::map<FaceKey, int> condition_beside;
  for (const MeshElement &cell : cells)
    for (int face = 0; face < 2 * dim; ++face)
    {
      const std::vector<Index> corners = face_of(cell, face);
      const auto entry = boundary.find(key_of(corners));
      if (entry != boundary.end() && is_base(entry->first, entry->second))
        bases.push_back({corners, cell.group});
      else if (entry != boundary.end())
        for (const FaceKey &ridge : ridges_of(corners))
          condition_beside[ridge] = entry->second;
    }

  std::map<std::pair<Index, int>, Index> copies;
  const auto lifted = [&](std::vector<Index> corners, int layer)
  {
    for (Index &vertex : layer == 0 ? Span<Index>() : Span<Index>(corners))
    {
      const auto [copy, is_new] = copies.emplace(std::pair(vertex, layer), count(vertices));
      if (is_new)
      {
        vertices[vertex] = lift(vertices[vertex], 0);
        vertices.push_back(lift(vertices[vertex], layer));
      }
      vertex = copy->second;
    }
    return corners;
  };
  const auto swept = [&](const std::vector<Index> &corners, int layer)
  {
    std::vector<Index> both = lifted(corners, layer);
    for (const Index vertex : lifted(corners, layer + 1))
      both.push_back(vertex);
    return both;
  };
  std::vector<FaceKey> along;
  for (const Base &base : bases)
  {
    for (int layer = 0; layer <= layers; ++layer)
      along.push_back(key_of(lifted(base.corners, layer)));
    boundary.erase(key_of(base.corners));
    boundary[key_of(lifted(base.corners, layers))] = absorbing;
    for (int layer = 0; layer < layers; ++layer)
    {
      MeshElement &cell = cells.emplace_back(MeshElement{swept(base.corners, layer), base.material});
      if (orientation(cell) < 0)
        mirror(cell);
      for (const FaceKey &ridge : ridges_of(base.corners))
        if (const auto beside = condition_beside.find(ridge); beside != condition_beside.end())
          boundary[key_of(swept(ridge, layer))] = beside->second;
    }
  }
  return along;
}

void CoarseMesh::add_layer(int layers, double width)
{
  for (int axis = 0; axis < dim; ++axis)
    for (const int side : {-1, 1})
    {
      const double plane = (side < 0 ? domain.lower : domain.upper)[axis];
      extrude([&](const FaceKey &face, int condition)
              { return condition == absorbing && lies_on(face, axis, plane); },
              layers,
              [&](Point point, int layer)
              {
                point[axis] = plane + side * width * layer / layers;
                return point;
              });
    }
}

void CoarseMesh::add_round_layer(int layers, double width)
{
  const Ball ball = rim->ball;
  for (const FaceKey &face :
       extrude([&](const FaceKey &key, int)
               { return std::binary_search(rim->faces.begin(), rim->faces.end(), key); },
               layers,
               [&](const Point &point, int layer) {
                 return Ball{ball.centre, ball.radius + width * layer / layers}.nearest(point);
               }))
    round_faces[face] = count(centres);
  centres.push_back(ball.centre);
}

CellFinder::CellFinder(const CoarseMesh &mesh)
    : mesh(mesh), bins(Lattice::spanning(mesh.domain, mesh.dim, std::max(8., count(mesh.cells) / 2.))),
      binned(product(bins.shape))
{
  for (const MeshElement &cell : mesh.cells)
  {
    const Box &box = boxes.emplace_back(mesh.map_of(cell).box());
    const MultiIndex first = bins.index_before(box.lower);
    const MultiIndex last = bins.index_before(box.upper);
    for (int k = first[2]; k <= last[2]; ++k)
      for (int j = first[1]; j <= last[1]; ++j)
        for (int i = first[0]; i <= last[0]; ++i)
          binned[flatten({i, j, k}, bins.shape)].push_back(count(boxes) - 1);
  }
}

Index CellFinder::nearest(const Point &point) const
{
  if (const std::optional<Index> cell = find(point))
    return *cell;
  const auto distance = [&](const Box &box)
  { return std::pair(length(box.nearest(point) - point), length(box.centre() - point)); };
  return Index(std::min_element(boxes.begin(), boxes.end(),
                                [&](const Box &a, const Box &b) { return distance(a) < distance(b); }) -
               boxes.begin());
}

std::optional<Index> CellFinder::find(const Point &point, Index other_than) const
{
  for (const Index cell : binned[flatten(bins.index_before(point), bins.shape)])
    if (cell != other_than && boxes[cell].contains(point) && mesh.map_of(mesh.cells[cell]).contains(point))
      return cell;
  return std::nullopt;
}
} // namespace lsweeps
