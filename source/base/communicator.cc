#include <lsweeps/base/communicator.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/interruption.h>
#include <lsweeps/base/limits.h>
#include <lsweeps/base/mpi_state.h>
#include <lsweeps/base/strings.h>

namespace lsweeps
{
namespace
{
/// MPI counts are ints, so longer messages travel in pieces.
constexpr std::size_t piece = std::size_t(1) << 30;

int piece_at(std::size_t offset, std::size_t length)
{
  return int(std::min(piece, length - offset));
}

MPI_Comm duplicate_of(MPI_Comm parent)
{
  require_usable(parent);
  MPI_Comm copy = MPI_COMM_NULL;
  check_mpi(MPI_Comm_dup(parent, &copy));
  return copy;
}
} // namespace

void check_mpi(int code)
{
  if (code != MPI_SUCCESS)
    throw std::runtime_error(text("MPI failed with error ", code));
}

int message_count(std::size_t length)
{
  if (length > std::size_t(std::numeric_limits<int>::max()))
    throw std::runtime_error(
        text("a message of ", length, " numbers is too long for MPI. Use more patches."));
  return int(length);
}

Communicator::Communicator(MPI_Comm parent) : Communicator(duplicate_of(parent), Adopt()) {}

Communicator::Communicator(MPI_Comm own, Adopt /*tag*/) : comm(own)
{
  check_mpi(MPI_Comm_rank(comm, &my_rank));
  check_mpi(MPI_Comm_size(comm, &ranks));
  Interruption::count_shared_communicators(int(ranks > 1));
}

Communicator::~Communicator()
{
  Interruption::count_shared_communicators(-int(ranks > 1));
  if (can_use(comm))
    MPI_Comm_free(&comm);
}

void Communicator::reduce(Span<double> values, MPI_Op operation) const
{
  require_usable(comm);
  for (std::size_t offset = 0; offset < values.size(); offset += piece)
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, &values[offset], piece_at(offset, values.size()), MPI_DOUBLE,
                            operation, comm));
}

double Communicator::reduced(double value, MPI_Op operation) const
{
  reduce({&value, 1}, operation);
  return value;
}

int Communicator::cores_per_rank() const
{
  const Communicator node = of_node();
  const std::vector<int> cores = allowed_cores();
  std::vector<double> users(std::size_t(node.max(cores.back())) + 1, 0.);
  for (const int core : cores)
    users[core] = 1;
  node.reduce(users, MPI_SUM);
  double share = 1e-6;
  for (const int core : cores)
    share += 1 / users[core];
  return std::max(1, int(min(std::min(share, std::ceil(core_quota()) / node.size()))));
}

Communicator Communicator::of_node() const
{
  require_usable(comm);
  MPI_Comm node = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  return {node, Adopt()};
}

Communicator Communicator::split(int colour) const
{
  require_usable(comm);
  MPI_Comm part = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split(comm, colour, my_rank, &part));
  return {part, Adopt()};
}

int Communicator::ranks_on_node() const
{
  return of_node().size();
}

void Communicator::broadcast_bytes(Span<std::byte> data, int root) const
{
  require_usable(comm);
  for (std::size_t offset = 0; offset < data.size(); offset += piece)
    check_mpi(MPI_Bcast(&data[offset], piece_at(offset, data.size()), MPI_BYTE, root, comm));
}

void Communicator::exchange_bytes(const std::map<int, Span<std::byte>> &messages,
                                  const std::function<Span<std::byte>(int, std::size_t)> &make_room) const
{
  require_usable(comm);
  std::vector<std::uint64_t> sending(ranks, 0);
  std::vector<std::uint64_t> receiving(ranks, 0);
  for (const auto &[target, data] : messages)
    sending[target] = data.size();
  check_mpi(MPI_Alltoall(sending.data(), 1, MPI_UINT64_T, receiving.data(), 1, MPI_UINT64_T, comm));

  std::vector<MPI_Request> requests;
  for (int sender = 0; sender < ranks; ++sender)
    if (receiving[sender] > 0)
    {
      const Span<std::byte> data = make_room(sender, receiving[sender]);
      for (std::size_t offset = 0; offset < data.size(); offset += piece)
        check_mpi(MPI_Irecv(&data[offset], piece_at(offset, data.size()), MPI_BYTE, sender, 0, comm,
                            &requests.emplace_back()));
    }
  for (const auto &[target, data] : messages)
    for (std::size_t offset = 0; offset < data.size(); offset += piece)
      check_mpi(MPI_Isend(&data[offset], piece_at(offset, data.size()), MPI_BYTE, target, 0, comm,
                          &requests.emplace_back()));
  check_mpi(MPI_Waitall(count(requests), requests.data(), MPI_STATUSES_IGNORE));
}

void Communicator::together(const std::function<void()> &step) const
{
  std::string message;
  bool failed = true;
  bool bad_input = true;
  try
  {
    const Interruption::Allowed may_stop;
    Interruption::check();
    step();
    failed = false;
  }
  catch (const InputError &error)
  {
    message = error.what();
  }
  catch (const std::bad_alloc &)
  {
    message = "the run does not fit in memory. Lower the frequency, or use more patches or more nodes.";
  }
  catch (const std::exception &error)
  {
    message = error.what();
    bad_input = false;
  }
  const int first = int(min(failed ? my_rank : ranks));
  if (first == ranks)
    return;
  broadcast(message, first);
  if (any(my_rank == first && bad_input))
    throw InputError(message);
  throw RunError(message);
}

void Communicator::on_root(const std::function<void()> &step) const
{
  together(
      [&]
      {
        if (is_root())
          step();
      });
}
} // namespace lsweeps
