#include <lsweeps/base/interruption.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/element/projection_queue.h>
#include <lsweeps/system/cells.h>

#include <utility>

namespace lsweeps
{
namespace
{
template <typename T>
std::uint32_t append(std::vector<T> &list, Span<const T> values)
{
  list.insert(list.end(), values.begin(), values.end());
  if (list.size() > std::numeric_limits<std::uint32_t>::max())
    throw std::bad_alloc();
  return std::uint32_t(list.size());
}

template <typename T>
Span<const T> slice(const std::vector<T> &list, std::uint32_t begin, std::uint32_t end)
{
  return {list.data() + begin, end - begin};
}

void merge(Dof &dof, const Dof &other)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    dof.support.low[axis] = std::min(dof.support.low[axis], other.support.low[axis]);
    dof.support.high[axis] = std::max(dof.support.high[axis], other.support.high[axis]);
  }
  dof.owner = std::min(dof.owner, other.owner);
  dof.is_fixed = dof.is_fixed || other.is_fixed;
  dof.is_clamped = dof.is_clamped || other.is_clamped;
}

bool has_lower_id(const Dof &a, const Dof &b)
{
  return a.id < b.id;
}
} // namespace

Cell Cells::operator[](Index cell) const
{
  static const Record start{};
  const Record &before = cell == 0 ? start : records[cell - 1];
  const Record &record = records[cell];
  Cell view{record.box,
            slice(cell_dofs, before.dofs_end, record.dofs_end),
            slice(weights, before.weights_end, record.weights_end),
            slice(points, before.points_end, record.points_end),
            slice(boundary, before.boundary_end, record.boundary_end),
            {},
            record.material};
  std::uint32_t begin = before.coefficient_ends.back();
  for (std::size_t list = 0; list < Cell::lists; ++list)
    view.coefficients[list] = slice(coefficients, std::exchange(begin, record.coefficient_ends[list]),
                                    record.coefficient_ends[list]);
  return view;
}

std::array<float, 3> Cells::centre(Index cell) const
{
  const Point middle = records[cell].box.centre();
  return {float(middle[0] - origin[0]), float(middle[1] - origin[1]), float(middle[2] - origin[2])};
}

void Cells::reserve(std::size_t cells, std::size_t dofs_per_cell, std::size_t coefficients_per_cell)
{
  records.reserve(cells);
  reserve_huge(cell_dofs, cells * dofs_per_cell);
  reserve_huge(coefficients, cells * coefficients_per_cell);
}

void Cells::add_coefficients(const Cell &cell, Record &record)
{
  for (std::size_t list = 0; list < Cell::lists; ++list)
    record.coefficient_ends[list] = append(coefficients, cell.coefficients[list]);
}

void Cells::add(const Cell &cell)
{
  LSWEEPS_DEBUG_ASSERT(cell.dofs.empty() || *std::min_element(cell.dofs.begin(), cell.dofs.end()) >= 0);
  Interruption::check();
  records.push_back({cell.box,
                     cell.material,
                     append(cell_dofs, cell.dofs),
                     append(weights, cell.weights),
                     append(points, cell.points),
                     append(boundary, cell.boundary),
                     {}});
  add_coefficients(cell, records.back());
}

void Cells::extend_supports(Index cell, int rank)
{
  const std::array<float, 3> middle = centre(cell);
  for (const Index dof : (*this)[cell].dofs)
    merge(dofs[dof], {0, {middle, middle}, rank, false});
}

void Cells::merge_shared_dofs(GlobalIndex first_owned, GlobalIndex owned, const Communicator &comm)
{
  const auto entry_for = [&](const Dof &dof) -> Dof &
  {
    const auto found = std::lower_bound(dofs.begin(), dofs.end(), dof, has_lower_id);
    LSWEEPS_ASSERT(found != dofs.end() && found->id == dof.id);
    return *found;
  };
  // The ranks by the end of their range of ids.
  std::vector<double> ends(comm.size(), 0.);
  ends[comm.rank()] = owned > 0 ? double(first_owned + owned) : 0;
  comm.reduce(ends, MPI_MAX);
  std::map<GlobalIndex, int> speakers;
  for (int rank = 0; rank < comm.size(); ++rank)
    speakers.emplace(GlobalIndex(ends[rank]), rank);

  std::map<int, std::vector<Dof>> shared;
  for (const Dof &dof : dofs)
    if (dof.id - first_owned >= owned && dof.owner == comm.rank())
      shared[speakers.upper_bound(dof.id)->second].push_back(dof);
  shared = comm.exchange(std::move(shared));
  for (const auto &[rank, list] : shared)
    for (const Dof &dof : list)
      merge(entry_for(dof), dof);
  for (auto &[rank, list] : shared)
    for (Dof &dof : list)
      dof = entry_for(dof);
  for (const auto &[rank, list] : comm.exchange(std::move(shared)))
    for (const Dof &dof : list)
      entry_for(dof) = dof;
}

Cells Cells::with_components(int components, int nodes) const
{
  Cells result(origin);
  result.dofs.reserve(dofs.size() * components);
  for (const Dof &dof : dofs)
    for (int component = 0; component < components; ++component)
      result.dofs.emplace_back(dof).id = dof.id * components + component;
  for (Index number = 0; number < size(); ++number)
  {
    Cell cell = (*this)[number];
    std::vector<Index> own_dofs;
    std::vector<Weight> own_weights;
    for (int component = 0; component < components; ++component)
    {
      for (const Index dof : cell.dofs)
        own_dofs.push_back(dof * components + component);
      for (const auto &[local, slot, weight] : cell.weights)
        own_weights.push_back({component * nodes + local, component * count(cell.dofs) + slot, weight});
    }
    cell.dofs = own_dofs;
    cell.weights = own_weights;
    result.add(cell);
  }
  return result;
}

Box Cells::extent() const
{
  Box all;
  for (const Record &record : records)
  {
    all.extend(record.box.lower);
    all.extend(record.box.upper);
  }
  return all;
}

void Cells::project(Medium &other, const Element &element, const MakeProjector &make)
{
  coefficients.clear();
  auto next = records.begin();
  ProjectionQueue queue(element, other, make, [&](const Cell &cell) { add_coefficients(cell, *next++); });
  other.load(extent());
  std::uint32_t first_point = 0;
  for (const Record &record : records)
  {
    Cell shape{record.box};
    shape.points = slice(points, std::exchange(first_point, record.points_end), record.points_end);
    queue.push(shape, record.material);
  }
  queue.flush();
  other.unload();
}

void Cells::add_renumbered(Cell cell, const std::vector<Index> &new_place)
{
  add(cell);
  for (auto dof = cell_dofs.end() - count(cell.dofs); dof != cell_dofs.end(); ++dof)
    *dof = new_place[*dof];
}

Cells Cells::subset(const std::vector<Index> &cells, std::vector<Index> &new_place) const
{
  Cells part(origin);
  new_place.assign(dofs.size(), no_index);
  for (const Index cell : cells)
    for (const Index dof : (*this)[cell].dofs)
      new_place[dof] = 0;
  part.dofs.reserve(std::count(new_place.begin(), new_place.end(), 0));
  for (std::size_t dof = 0; dof < dofs.size(); ++dof)
    if (new_place[dof] == 0)
    {
      new_place[dof] = count(part.dofs);
      part.dofs.push_back(dofs[dof]);
    }
  part.reserve(cells.size(), cell_dofs.size() / records.size() + 1, coefficients.size() / records.size() + 1);
  for (const Index cell : cells)
    part.add_renumbered((*this)[cell], new_place);
  return part;
}

void Cells::redistribute(const std::map<int, std::vector<Index>> &destinations, const Communicator &comm)
{
  std::vector<Index> new_place;
  std::map<int, Cells> outgoing;
  for (const auto &[rank, cells] : destinations)
    outgoing.emplace(rank, subset(cells, new_place));
  *this = Cells(origin);

  std::map<int, Cells> incoming;
  const auto send = [&](auto list)
  {
    std::map<int, std::decay_t<decltype(this->*list)>> messages;
    for (auto &[rank, part] : outgoing)
      messages[rank] = std::move(part.*list);
    std::size_t total = 0;
    for (auto &[rank, values] : comm.exchange(std::move(messages)))
    {
      total += values.size();
      incoming.try_emplace(rank, origin).first->second.*list = std::move(values);
    }
    (this->*list).reserve(total);
  };
  send(&Cells::dofs);
  send(&Cells::records);
  send(&Cells::cell_dofs);
  send(&Cells::weights);
  send(&Cells::points);
  send(&Cells::boundary);
  send(&Cells::coefficients);
  if (incoming.size() == 1)
  {
    *this = std::move(incoming.begin()->second);
    return;
  }

  // Ids follow the senders' ranks, so the tables overlap only at their ends.
  for (const auto &[rank, part] : incoming)
  {
    const auto overlap =
        std::lower_bound(dofs.begin(), dofs.end(), part.dofs.front(), has_lower_id) - dofs.begin();
    const std::vector<Dof> tail(dofs.begin() + overlap, dofs.end());
    dofs.resize(overlap);
    std::set_union(tail.begin(), tail.end(), part.dofs.begin(), part.dofs.end(), std::back_inserter(dofs),
                   has_lower_id);
  }
  for (auto &[rank, part] : incoming)
  {
    new_place.resize(part.dofs.size());
    for (std::size_t dof = 0, place = 0; dof < part.dofs.size(); ++dof)
    {
      while (dofs[place].id < part.dofs[dof].id)
        ++place;
      new_place[dof] = Index(place);
    }
    for (Index cell = 0; cell < part.size(); ++cell)
      add_renumbered(part[cell], new_place);
    part = Cells(origin);
  }
}

} // namespace lsweeps
