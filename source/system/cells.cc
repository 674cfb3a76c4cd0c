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
  const std::uint32_t mass = before.medium_end + record.stiffness_size;
  return {record.box,

          slice(cell_dofs, before.dofs_end, record.dofs_end),
          slice(weights, before.weights_end, record.weights_end),
          slice(points, before.points_end, record.points_end),
          slice(boundary, before.boundary_end, record.boundary_end),
          slice(medium, before.medium_end, mass),
          slice(medium, mass, mass + record.mass_size),
          slice(medium, mass + record.mass_size, record.medium_end),
          slice(laminates, before.laminates_end, record.laminates_end),
          record.material};
}

std::array<float, 3> Cells::centre(Index cell) const
{
  const Point middle = records[cell].box.centre();
  return {float(middle[0] - origin[0]), float(middle[1] - origin[1]), float(middle[2] - origin[2])};
}

void Cells::reserve(std::size_t cells)
{
  records.reserve(cells);
  reserve_huge(cell_dofs, cells * element.size);
  reserve_huge(medium, cells * (element.size + 1));
}

void Cells::add_medium(const Cell &cell, Record &record)
{
  append(medium, cell.stiffness);
  append(medium, cell.mass);
  record.medium_end = append(medium, cell.loss);
  record.laminates_end = append(laminates, cell.laminates);
  record.stiffness_size = std::uint16_t(cell.stiffness.size());
  record.mass_size = std::uint16_t(cell.mass.size());
}

void Cells::add(const Cell &cell)
{
  Interruption::check();
  records.push_back({cell.box, cell.material, append(cell_dofs, cell.dofs), append(weights, cell.weights),
                     append(points, cell.points), append(boundary, cell.boundary), 0, 0, 0, 0});
  add_medium(cell, records.back());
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

void Cells::project(Medium &other, Complex omega)
{
  medium.clear();
  laminates.clear();
  auto next = records.begin();
  ProjectionQueue queue(element, other, omega, [&](const Cell &cell) { add_medium(cell, *next++); });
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
  Cells part(element, origin);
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
  part.medium.reserve(cells.size() * (medium.size() / records.size() + 1));
  part.reserve(cells.size());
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
  *this = Cells(element, origin);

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
      incoming.try_emplace(rank, element, origin).first->second.*list = std::move(values);
    }
    (this->*list).reserve(total);
  };
  send(&Cells::dofs);
  send(&Cells::records);
  send(&Cells::cell_dofs);
  send(&Cells::weights);
  send(&Cells::points);
  send(&Cells::boundary);
  send(&Cells::medium);
  send(&Cells::laminates);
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
    part = Cells(element, origin);
  }
}

} // namespace lsweeps
