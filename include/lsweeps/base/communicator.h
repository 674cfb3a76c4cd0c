#pragma once

#include <lsweeps/base/types.h>

#include <mpi.h>

#include <functional>
#include <map>
#include <string>

namespace lsweeps
{
/// Throws unless `code` is MPI_SUCCESS.
void check_mpi(int code);
/// Returns `length` as the int that MPI takes for the size of a message. Throws if it does not fit.
int message_count(std::size_t length);

/// Owns a duplicate of an MPI communicator, so that our messages never meet a caller's. Its calls are
/// collective.
class Communicator
{
public:
  explicit Communicator(MPI_Comm parent);
  ~Communicator();
  Communicator(const Communicator &) = delete;
  Communicator &operator=(const Communicator &) = delete;

  MPI_Comm handle() const { return comm; }
  int rank() const { return my_rank; }
  int size() const { return ranks; }
  bool is_root() const { return my_rank == 0; }

  void reduce(Span<double> values, MPI_Op operation) const;
  void sum_each(Span<Complex> values) const
  {
    reduce({reinterpret_cast<double *>(values.data()), 2 * values.size()}, MPI_SUM);
  }
  double sum(double value) const { return reduced(value, MPI_SUM); }
  double max(double value) const { return reduced(value, MPI_MAX); }
  double min(double value) const { return reduced(value, MPI_MIN); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  /// Returns a communicator of the ranks that share this rank's memory.
  Communicator of_node() const;
  /// Returns a communicator of the ranks that pass the same `colour`.
  Communicator split(int colour) const;
  /// Returns how many of the ranks share this rank's memory.
  int ranks_on_node() const;
  /// Returns the number of threads that every rank can run without sharing a core with another rank.
  int cores_per_rank() const;

  template <typename Container>
  void broadcast(Container &values, int root = 0) const
  {
    static_assert(std::is_trivially_copyable_v<typename Container::value_type>);
    std::size_t length = values.size();
    broadcast_bytes(bytes(&length, 1), root);
    values.resize(length);
    broadcast_bytes(bytes(values.data(), length), root);
  }

  /// Sends each list in `outgoing` to the rank that is its key. Returns the lists that were sent to this
  /// rank, keyed by their senders.
  template <typename T>
  std::map<int, std::vector<T>> exchange(std::map<int, std::vector<T>> outgoing) const
  {
    static_assert(std::is_trivially_copyable_v<T>);
    std::map<int, std::vector<T>> incoming;
    if (auto own = outgoing.extract(my_rank))
      incoming.insert(std::move(own));
    std::map<int, Span<std::byte>> messages;
    for (auto &[target, values] : outgoing)
      messages[target] = bytes(values.data(), values.size());
    exchange_bytes(messages,
                   [&](int sender, std::size_t length)
                   {
                     std::vector<T> &values = incoming[sender];
                     values.resize(length / sizeof(T));
                     return bytes(values.data(), values.size());
                   });
    return incoming;
  }

  /// Runs `step`, which must not communicate. If it throws on any rank, every rank throws the lowest such
  /// rank's error, as an InputError or a RunError, so that none is left waiting.
  void together(const std::function<void()> &step) const;
  /// Marks a point at which an Interruption may stop all ranks together.
  void allow_interruption() const
  {
    together([] {});
  }
  /// Works as together() does, but only the root (rank 0) runs `step`.
  void on_root(const std::function<void()> &step) const;

private:
  struct Adopt
  {
  };
  Communicator(MPI_Comm own, Adopt /*tag*/);

  template <typename T>
  static Span<std::byte> bytes(T *values, std::size_t length)
  {
    return {reinterpret_cast<std::byte *>(values), length * sizeof(T)};
  }
  double reduced(double value, MPI_Op operation) const;
  void broadcast_bytes(Span<std::byte> data, int root) const;
  void exchange_bytes(const std::map<int, Span<std::byte>> &messages,
                      const std::function<Span<std::byte>(int, std::size_t)> &make_room) const;

  MPI_Comm comm = MPI_COMM_NULL;
  int my_rank = 0;
  int ranks = 1;
};
} // namespace lsweeps
