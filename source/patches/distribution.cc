#include <lsweeps/patches/distribution.h>

namespace lsweeps
{
Distribution::Distribution(Cells cells, const Checkerboard &board, const std::vector<int> &owners,
                           KrylovVectors vectors, const Communicator &comm, const MakeSystem &make_system)
{
  LSWEEPS_ASSERT(count(owners) == board.patches());
  const bool on_seams = vectors == KrylovVectors::seams;
  const bool is_alone = comm.size() == 1;
  std::map<int, std::vector<Index>> destinations;
  for (Index cell = 0; cell < cells.size() && !is_alone; ++cell)
    for (const Index patch : board.patches_of(cells.centre(cell)))
      if (std::vector<Index> &list = destinations[owners[patch]]; list.empty() || list.back() != cell)
        list.push_back(cell);
  if (!is_alone)
    cells.redistribute(destinations, comm);

  const auto owner_at = [&](const Checkerboard::Centre &centre)
  { return owners[flatten(board.core_of(centre), board.shape())]; };
  std::vector<Index> home;
  std::vector<bool> in_core(cells.dofs.size(), false);
  std::vector<bool> on_seam(cells.dofs.size(), false);
  for (Index patch = 0; patch < board.patches(); ++patch)
    if (owners[patch] == comm.rank())
      patch_cells[patch];
  for (Dof &dof : cells.dofs)
    dof.owner = comm.rank();
  for (Index cell = 0; cell < cells.size(); ++cell)
  {
    const Checkerboard::Centre centre = cells.centre(cell);
    const Span<const Index> dofs = cells[cell].dofs;
    const bool is_near = board.is_near_skeleton(centre);
    const bool is_home = owner_at(centre) == comm.rank();
    if (is_home)
      home.push_back(cell);
    for (const Index dof : (is_near && !is_alone) || !is_home ? dofs : Span<const Index>())
      cells.dofs[dof].owner = owner_at(cells.dofs[dof].support.high);
    const auto is_on_skeleton = [&](Index dof)
    { return board.core_of(cells.dofs[dof].support.low) != board.core_of(cells.dofs[dof].support.high); };
    if (on_seams && is_near && std::any_of(dofs.begin(), dofs.end(), is_on_skeleton))
      for (const Index dof : dofs)
        on_seam[dof] = true;
    for (const Index patch : board.patches_of(centre))
      if (owners[patch] == comm.rank())
      {
        patch_cells[patch].push_back(cell);
        // At a jagged corner a closed core can hold a DoF that none of its own cells touches.
        for (const Index dof : is_near && !is_home ? dofs : Span<const Index>())
          if (board.in_closed_core(unflatten(patch, board.shape()), cells.dofs[dof]))
            in_core[dof] = true;
      }
  }
  if (on_seams)
    seams = std::make_unique<Numbering>(cells.dofs, on_seam, comm);
  system = make_system({std::move(cells), std::move(home), std::move(in_core)});
}

std::vector<Index> Distribution::patches_by_size() const
{
  std::vector<Index> numbers;
  numbers.reserve(patch_cells.size());
  for (const auto &[number, cells] : patch_cells)
    numbers.push_back(number);
  std::stable_sort(numbers.begin(), numbers.end(),
                   [&](Index a, Index b) { return patch_cells.at(a).size() > patch_cells.at(b).size(); });
  return numbers;
}
} // namespace lsweeps
