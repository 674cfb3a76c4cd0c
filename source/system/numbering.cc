#include <lsweeps/system/numbering.h>

namespace lsweeps
{
Numbering::Numbering(const std::vector<Dof> &dofs, const std::vector<bool> &wanted, const Communicator &comm)
    : comm(comm), row_of(dofs.size(), no_index)
{
  LSWEEPS_ASSERT(wanted.size() == dofs.size());
  std::map<int, std::vector<Index>> ghosts_by_owner;
  for (Index dof = 0; dof < count(dofs); ++dof)
    if (wanted[dof] && !dofs[dof].is_fixed)
    {
      if (dofs[dof].owner == comm.rank())
        row_of[dof] = n_owned++;
      else
        ghosts_by_owner[dofs[dof].owner].push_back(dof);
    }
  std::map<int, std::vector<GlobalIndex>> requests;
  for (const auto &[owner, ghosts] : ghosts_by_owner)
  {
    ghost_counts[owner] = count(ghosts);
    for (const Index dof : ghosts)
    {
      row_of[dof] = n_owned + n_ghosts++;
      requests[owner].push_back(dofs[dof].id);
    }
  }
  for (const auto &[rank, ids] : comm.exchange(std::move(requests)))
  {
    shared_counts[rank] = count(ids);
    for (const GlobalIndex id : ids)
    {
      const auto dof =
          std::partition_point(dofs.begin(), dofs.end(), [&](const Dof &d) { return d.id < id; });
      LSWEEPS_ASSERT(dof != dofs.end() && dof->id == id && owns(Index(dof - dofs.begin())));
      shared.push_back(row_of[dof - dofs.begin()]);
    }
  }
}

template <typename Number>
std::vector<Number> Numbering::trade(Span<Number> ghost_rows, std::vector<Number> shared_rows, Lanes lanes,
                                     bool to_owners) const
{
  constexpr int tag = 1;
  MPI_Datatype type = std::is_same_v<Number, double> ? MPI_DOUBLE : MPI_FLOAT;
  std::vector<MPI_Request> requests;
  const auto post = [&](Number *values, const std::map<int, Index> &counts, bool sending)
  {
    for (const auto &[rank, rows] : counts)
    {
      const int length = message_count(rows * row_size(lanes));
      check_mpi(sending
                    ? MPI_Isend(values, length, type, rank, tag, comm.handle(), &requests.emplace_back())
                    : MPI_Irecv(values, length, type, rank, tag, comm.handle(), &requests.emplace_back()));
      values += length;
    }
  };
  post(shared_rows.data(), shared_counts, !to_owners);
  post(ghost_rows.data(), ghost_counts, to_owners);
  check_mpi(MPI_Waitall(count(requests), requests.data(), MPI_STATUSES_IGNORE));
  return shared_rows;
}

template <typename Number>
void Numbering::fetch(Span<const Number> main, Span<Number> ghost_rows, Lanes lanes) const
{
  LSWEEPS_ASSERT(main.size() == n_owned * row_size(lanes) && ghost_rows.size() == n_ghosts * row_size(lanes));
  const std::size_t length = row_size(lanes);
  std::vector<Number> packed(shared.size() * length);
  for (std::size_t i = 0; i < shared.size(); ++i)
    std::copy_n(&main[shared[i] * length], length, &packed[i * length]);
  trade(ghost_rows, std::move(packed), lanes, false);
}

template <typename Number>
void Numbering::collect(SplitVector<Number> vector, Lanes lanes) const
{
  LSWEEPS_ASSERT(vector.main.size() == n_owned * row_size(lanes) &&
                 vector.ghosts.size() == n_ghosts * row_size(lanes));
  const std::size_t length = row_size(lanes);
  const std::vector<Number> packed =
      trade(vector.ghosts, std::vector<Number>(shared.size() * length), lanes, true);
  for (std::size_t i = 0; i < shared.size(); ++i)
    for (std::size_t k = 0; k < length; ++k)
      vector.main[shared[i] * length + k] += packed[i * length + k];
}

template void Numbering::fetch(Span<const float>, Span<float>, Lanes) const;
template void Numbering::fetch(Span<const double>, Span<double>, Lanes) const;
template void Numbering::collect(SplitVector<float>, Lanes) const;
template void Numbering::collect(SplitVector<double>, Lanes) const;
} // namespace lsweeps
