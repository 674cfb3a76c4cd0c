#pragma once

#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace lsweeps
{
/// Serializes values for a message between the ranks of one run. The same call packs and unpacks: packet(a,
/// b) appends a and b to a new packet, and reads them from a packet that was made from received bytes.
class Packet
{
public:
  Packet() = default;
  explicit Packet(std::string arrived) : bytes(std::move(arrived)), place(0) {}

  template <typename... Values>
  void operator()(Values &...values)
  {
    (pass(values), ...);
  }

  std::string bytes;

private:
  template <typename Value>
  void pass_plain(Value *values, std::size_t size)
  {
    static_assert(std::is_trivially_copyable_v<Value>);
    if (!place)
      bytes.append(reinterpret_cast<const char *>(values), size * sizeof(Value));
    else
      *place += bytes.copy(reinterpret_cast<char *>(values), size * sizeof(Value), *place);
  }

  template <typename Value>
  void pass(Value &value)
  {
    if constexpr (std::is_trivially_copyable_v<Value>)
      pass_plain(&value, 1);
    else
    {
      std::size_t size = value.size();
      pass(size);
      value.resize(size);
      pass_plain(value.data(), size);
    }
  }

  template <typename Key, typename Value>
  void pass(std::map<Key, Value> &map)
  {
    std::vector<std::pair<Key, Value>> entries(map.begin(), map.end());
    std::size_t size = entries.size();
    pass(size);
    entries.resize(size);
    for (auto &[key, value] : entries)
      (*this)(key, value);
    map = {entries.begin(), entries.end()};
  }

  /// The offset of the next byte to read. It is empty in a packet that is being written.
  std::optional<std::size_t> place;
};
} // namespace lsweeps
