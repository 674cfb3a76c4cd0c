#include <lsweeps/patch_solvers/condensation/factors.h>
#include <lsweeps/patch_solvers/condensation/panels.h>

namespace lsweeps
{
namespace
{
/// Forward and backward substitution, node by node, through a dense copy of each front's rows.
template <typename Stored, int lanes>
class Substitution
{
public:
  Substitution(const Pages &records, float *x, FrontVector<lanes> work) : records(records), x(x), work(work)
  {
  }

  template <Pass pass>
  void visit(const Factors::Node &node) const
  {
    const float *pivots = row(node.first_row);
    if (pass == Pass::forward && std::all_of(pivots, pivots + 2 * lanes * std::size_t(node.all_pivots()),
                                             [](float value) { return value == 0; }))
      return;
    if (!node.is_bundle)
      visit_front<pass, Stored, 1>(node, 0);
    else if constexpr (std::is_same_v<Stored, float> && lanes == 1)
      // NOLINTNEXTLINE(bugprone-branch-clone): discarded branches look alike
      visit_bundle<pass>(node);
    else if constexpr (std::is_same_v<Stored, float>)
      for (int front = 0; front < 8; ++front)
      {
        prefetch_share<pass>(node, front);
        visit_front<pass, BundledEntry, 8>(node, front);
      }
  }

private:
  float *row(Index i) const { return x + std::size_t(i) * 2 * lanes; }

  template <Pass pass, typename Entry, int width>
  void apply_panels(const Factors::Node &node, int front, FrontVector<width> vector) const
  {
    const auto *panels = records.at<std::byte>(node.offset + sizeof(Index) * (node.all_others() + front));
    const auto apply = [&](auto kind)
    {
      if constexpr (pass == Pass::forward)
        kind.forward(panels, node.pivots, node.size, vector);
      else
        kind.backward(panels, node.pivots, node.size, vector);
    };
    node.is_real ? apply(Panels<Entry, false>()) : apply(Panels<Entry, true>());
  }

  /// One of the node's `fronts`.
  template <Pass pass, typename Entry, int fronts>
  void visit_front(const Factors::Node &node, int front) const
  {
    const Index *others = records.at<Index>(node.offset) + front;
    work.zero(pass == Pass::forward ? node.pivots : node.size, node.size);
    for (Index i = 0; i < node.pivots; ++i)
      work.read(i, row(node.first_row + fronts * i + front));
    for (Index i = node.pivots; i < node.size && pass == Pass::backward; ++i, others += fronts)
      work.read(i, row(*others));
    apply_panels<pass, Entry>(node, front, work);
    for (Index i = 0; i < node.pivots; ++i)
      work.write(i, row(node.first_row + fronts * i + front));
    for (Index i = node.pivots; i < node.size && pass == Pass::forward; ++i, others += fronts)
      work.add_to(i, row(*others));
  }

  /// For one right-hand side, the fronts of a bundle take the place of eight.
  template <Pass pass>
  void visit_bundle(const Factors::Node &node) const
  {
    using Pair = float __attribute__((vector_size(8)));
    const FrontVector<8> across{work.values, 0};
    const auto read_pairs = [&](Index i, Floats low, Floats high)
    {
      store(across.re(i), Floats(__builtin_shufflevector(low, high, 0, 2, 4, 6, 8, 10, 12, 14)));
      store(across.im(i), Floats(__builtin_shufflevector(low, high, 1, 3, 5, 7, 9, 11, 13, 15)));
    };
    const auto write_pairs = [&](Index i, float *pairs)
    {
      const auto re = load<Floats>(across.re(i));
      const auto im = load<Floats>(across.im(i));
      store(pairs, Floats(__builtin_shufflevector(re, im, 0, 8, 1, 9, 2, 10, 3, 11)));
      store(pairs + 8, Floats(__builtin_shufflevector(re, im, 4, 12, 5, 13, 6, 14, 7, 15)));
    };
    const auto gather = [&](const Index *rows)
    {
      return Floats(Doubles{load<double>(row(rows[0])), load<double>(row(rows[1])),
                            load<double>(row(rows[2])), load<double>(row(rows[3]))});
    };

    const Index *others = records.at<Index>(node.offset);
    // Gathering and scattering read few factors, so they keep the memory busy with the next ones.
    constexpr std::ptrdiff_t bytes_per_row = 192;
    const std::byte *end = records.at<std::byte>(node.offset + node.wide_bytes());
    float *pivots = row(node.first_row);
    for (Index i = 0; i < node.pivots; ++i)
      read_pairs(i, load<Floats>(pivots + 16 * i), load<Floats>(pivots + 16 * i + 8));
    if (pass == Pass::forward)
      across.zero(node.pivots, node.size);
    for (Index i = node.pivots; i < node.size && pass == Pass::backward; ++i, others += 8)
    {
      Lookahead<pass>::template from<bytes_per_row>(end - bytes_per_row * (i - node.pivots + 1));
      read_pairs(i, gather(others), gather(others + 4));
    }
    apply_panels<pass, Floats>(node, 0, across);
    for (Index i = 0; i < node.pivots; ++i)
      write_pairs(i, pivots + 16 * i);
    // The fronts may share rows, so they add one by one.
    for (Index i = node.pivots; i < node.size && pass == Pass::forward; ++i, others += 8)
    {
      Lookahead<pass>::template from<bytes_per_row>(end + bytes_per_row * (i - node.pivots));
      std::array<float, 16> pairs;
      write_pairs(i, pairs.data());
#pragma GCC unroll 8
      for (int front = 0; front < 8; ++front)
        store(row(others[front]), load<Pair>(row(others[front])) + load<Pair>(&pairs[2 * front]));
    }
  }

  /// Each front of a bundle asks for an eighth of the next one, which is most often of the same size.
  template <Pass pass>
  void prefetch_share(const Factors::Node &node, int front) const
  {
    const auto share = std::ptrdiff_t(node.wide_bytes() / 8);
    const std::byte *first =
        records.at<std::byte>(node.offset) + share * (pass == Pass::forward ? 8 + front : -1 - front);
    for (std::ptrdiff_t byte = 0; byte < share; byte += 64)
      __builtin_prefetch(first + byte);
  }

  const Pages &records;
  float *x;
  FrontVector<lanes> work;
};

template <typename Stored, int lanes>
void substitute(const Factors::Contents &factors, Reach from, Reach to, Span<float> x)
{
  thread_local Pages scratch;
  const std::size_t length = std::size_t(factors.largest_front + 32) / 16 * 16;
  scratch.reserve(row_size(Lanes::eight) * length * sizeof(float));
  const Substitution<Stored, lanes> substitution(factors.records, x.data(), {scratch.at<float>(), length});
  const std::vector<Factors::Node> &up = from == Reach::all ? factors.nodes : factors.seam_nodes;
  const std::vector<Factors::Node> &down = to == Reach::all ? factors.nodes : factors.seam_nodes;
  vectorised(
      [&]
      {
        for (const Factors::Node &node : up)
          substitution.template visit<Pass::forward>(node);
        for (auto node = down.rbegin(); node != down.rend(); ++node)
          substitution.template visit<Pass::backward>(*node);
      });
}
} // namespace

std::size_t Factors::Node::wide_bytes() const
{
  const auto panel_bytes = is_real ? Panels<float, false>::offset : Panels<float, true>::offset;
  return sizeof(Index) * all_others() + fronts() * panel_bytes(pivots, size);
}

void Factors::solve(Span<float> x, Lanes lanes, Reach from, Reach to)
{
  const auto kernel = lanes == Lanes::one
                          ? (stored.narrow ? substitute<std::int16_t, 1> : substitute<float, 1>)
                          : (stored.narrow ? substitute<std::int16_t, 8> : substitute<float, 8>);
  kernel(stored, from, to, x);
  stored.records.let_go();
}

void Factors::clear(Span<float> x, Lanes lanes, Reach reach) const
{
  if (reach == Reach::all)
    std::fill_n(x.data(), stored.rows.size() * row_size(lanes), 0.F);
  else
    for (const Node &node : stored.seam_nodes)
      std::fill_n(x.data() + node.first_row * row_size(lanes), node.all_pivots() * row_size(lanes), 0.F);
}
} // namespace lsweeps
