#include <lsweeps/patch_solvers/condensation/factor_writer.h>
#include <lsweeps/patch_solvers/condensation/panels.h>

namespace lsweeps
{
namespace
{
/// Larger fronts fill the vectors on their own.
constexpr Index largest_bundled = 100;
/// A solve goes through the waiting fronts height by height, so their rows must fit in the cache.
constexpr std::size_t most_staged_bytes = 1 << 21;
/// The height of a subtree that holds a large front.
constexpr int too_high = 1000;
/// Vector loads and stores may run this far past a record.
constexpr std::size_t overrun = 256;

/// to[8 * k + i] = from[i][k], for all k < 8 from `first` on.
void interleave(const std::array<const Index *, 8> &from, std::size_t first, Index *to)
{
  std::array<Integers, 8> v;
#pragma GCC unroll 8
  for (int i = 0; i < 8; ++i)
    v[i] = load<Integers>(from[i] + first);
    // Three perfect shuffles transpose.
#pragma GCC unroll 3
  for (int round = 0; round < 3; ++round)
  {
    const std::array<Integers, 8> u = v;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i)
    {
      v[2 * i] = __builtin_shufflevector(u[i], u[i + 4], 0, 8, 1, 9, 2, 10, 3, 11);
      v[2 * i + 1] = __builtin_shufflevector(u[i], u[i + 4], 4, 12, 5, 13, 6, 14, 7, 15);
    }
  }
#pragma GCC unroll 8
  for (int k = 0; k < 8; ++k)
    store(to + 8 * (first + k), v[k]);
}
} // namespace

void FactorWriter::begin(const std::vector<Index> &place, const std::vector<Index> &seam_dofs)
{
  // Address space that is never touched costs nothing, and spares the factors a move.
  constexpr std::size_t generous_bytes_per_unknown = 600;
  contents.emplace().narrow = narrow;
  contents->records.reserve(generous_bytes_per_unknown * place.size() + overrun);
  is_on_seam.assign(place.size(), false);
  for (const Index dof : seam_dofs)
    is_on_seam[place[dof]] = true;
  orphans.clear();
  pivot_order.clear();
  small.clear();
  large.clear();
  staged_bytes = 0;
}

std::size_t FactorWriter::pack(const Front &front, Index pivots, Index first_dof, Pages &target,
                               std::size_t start) const
{
  const auto pack_as = [&](auto panels)
  {
    const std::size_t middle = start + sizeof(Index) * (front.size - first_dof);
    const std::size_t end = middle + panels.offset(pivots, front.size);
    target.touch(end + overrun);
    std::copy(front.dofs + first_dof, front.dofs + front.size, target.at<Index>(start));
    vectorised([&] { panels.pack(front, pivots, target.at<std::byte>(middle)); });
    return end;
  };
  if (narrow)
    return front.is_real ? pack_as(Panels<std::int16_t, false>()) : pack_as(Panels<std::int16_t, true>());
  return front.is_real ? pack_as(Panels<float, false>()) : pack_as(Panels<float, true>());
}

void FactorWriter::append(const Front &front, Index pivots, int children)
{
  Subtree subtree{narrow || front.size > largest_bundled ? too_high : 0,
                  std::any_of(front.dofs, front.dofs + pivots, [&](Index dof) { return is_on_seam[dof]; })};
  for (; children > 0; --children, orphans.pop_back())
    subtree = {std::max(subtree.height, orphans.back().height + 1),
               subtree.has_seam || orphans.back().has_seam};
  orphans.push_back(subtree);
  if (pivots == 0)
    return;

  contents->largest_front = std::max(contents->largest_front, front.size);
  if (subtree.height >= too_high)
  {
    large.push_back(
        {{contents->bytes, count(pivot_order), pivots, front.size, front.is_real, false}, subtree});
    pivot_order.insert(pivot_order.end(), front.dofs, front.dofs + pivots);
    contents->bytes = pack(front, pivots, pivots, contents->records, contents->bytes);
    return;
  }
  small.push_back({{staged_bytes, no_index, pivots, front.size, front.is_real, false}, subtree});
  staged_bytes = pack(front, pivots, 0, staging, staged_bytes);
  if (staged_bytes > most_staged_bytes)
    flush();
}

void FactorWriter::store_small(Span<const Pending> fronts)
{
  Factors::Node node = fronts[0].node;
  node.is_bundle = fronts.size() > 1;
  node.first_row = count(pivot_order);
  node.offset = node.is_bundle ? (contents->bytes + sizeof(Floats) - 1) / sizeof(Floats) * sizeof(Floats)
                               : contents->bytes;
  const std::size_t words = node.wide_bytes() / sizeof(Index) / node.fronts();
  contents->bytes = node.offset + node.wide_bytes();
  contents->records.touch(contents->bytes + overrun);

  std::array<const Index *, 8> records{};
  for (int i = 0; i < node.fronts(); ++i)
    records[i] = staging.at<Index>(fronts[i].node.offset);
  for (Index pivot = 0; pivot < node.pivots; ++pivot)
    for (int i = 0; i < node.fronts(); ++i)
      pivot_order.push_back(*records[i]++);
  Index *target = contents->records.at<Index>(node.offset);
  if (node.is_bundle)
    vectorised(
        [&]
        {
          for (std::size_t word = 0; word < words; word += 8)
            interleave(records, word, target);
        });
  else
    std::memcpy(target, records[0], sizeof(Index) * words);
  list({node, fronts[0].subtree});
}

void FactorWriter::list(const Pending &entry)
{
  contents->nodes.push_back(entry.node);
  if (entry.subtree.has_seam)
    contents->seam_nodes.push_back(entry.node);
}

void FactorWriter::flush()
{
  // Small fronts have only small descendants, so they can all go first, the lowest first.
  const auto kind = [](const Pending &entry)
  {
    return std::tuple(entry.subtree.height, entry.subtree.has_seam, entry.node.is_real, entry.node.pivots,
                      entry.node.size);
  };
  std::stable_sort(small.begin(), small.end(),
                   [&](const Pending &a, const Pending &b) { return kind(a) < kind(b); });
  for (std::size_t first = 0; first < small.size();)
  {
    const std::size_t fronts =
        first + 8 <= small.size() && kind(small[first]) == kind(small[first + 7]) ? 8 : 1;
    store_small({&small[first], fronts});
    first += fronts;
  }
  for (const Pending &entry : large)
    list(entry);
  small.clear();
  large.clear();
  staged_bytes = 0;
}

std::unique_ptr<Factors> FactorWriter::finish(const std::vector<Index> &place)
{
  flush();
  contents->records.shrink(contents->bytes + overrun);
  contents->nodes.shrink_to_fit();
  std::vector<Index> row_at_place(pivot_order.size());
  for (Index row = 0; row < count(pivot_order); ++row)
    row_at_place[pivot_order[row]] = row;
  for (const Factors::Node &node : contents->nodes)
    for (Index &other : Span<Index>(contents->records.at<Index>(node.offset), node.all_others()))
      other = row_at_place[other];
  contents->rows.reserve(place.size());
  for (const Index number : place)
    contents->rows.push_back(row_at_place[number]);
  return std::make_unique<Factors>(std::move(*contents));
}
} // namespace lsweeps
