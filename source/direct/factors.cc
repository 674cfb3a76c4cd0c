#include <lsweeps/direct/factors.h>
#include <lsweeps/direct/panels.h>

namespace lsweeps
{
namespace
{
/// Calls `function` with the Panels type that stores a node.
template <typename Function>
void with_panels(bool narrow, bool is_real, const Function &function)
{
  if (narrow && is_real)
    function(Panels<std::int16_t, false>());
  else if (narrow)
    function(Panels<std::int16_t, true>());
  else if (is_real)
    function(Panels<float, false>());
  else
    function(Panels<float, true>());
}

/// Forward and backward substitution, node by node, through a dense copy of each front's rows.
template <typename Stored, int lanes>
class Substitution
{
public:
  Substitution(const Pages &records, float *x, FrontVector<lanes> work) : records(records), x(x), work(work)
  {
  }

  void forward(const Factors::Node &node) const
  {
    float *pivots = row(node.first_row);
    if (std::all_of(pivots, pivots + 2 * lanes * std::size_t(node.pivots),
                    [](float value) { return value == 0; }))
      return;
    for (Index i = 0; i < node.pivots; ++i)
      work.read(i, row(node.first_row + i));
    work.zero(node.pivots, node.size);
    if (node.is_real)
      Panels<Stored, false>::forward(panels(node), node.pivots, node.size, work);
    else
      Panels<Stored, true>::forward(panels(node), node.pivots, node.size, work);
    for (Index i = 0; i < node.pivots; ++i)
      work.write(i, row(node.first_row + i));
    const Index *others = records.at<Index>(node.offset);
    for (Index i = node.pivots; i < node.size; ++i)
      work.add_to(i, row(*others++));
  }

  void backward(const Factors::Node &node) const
  {
    work.zero(node.size, node.size);
    for (Index i = 0; i < node.pivots; ++i)
      work.read(i, row(node.first_row + i));
    const Index *others = records.at<Index>(node.offset);
    for (Index i = node.pivots; i < node.size; ++i)
      work.read(i, row(*others++));
    if (node.is_real)
      Panels<Stored, false>::backward(panels(node), node.pivots, node.size, work);
    else
      Panels<Stored, true>::backward(panels(node), node.pivots, node.size, work);
    for (Index i = 0; i < node.pivots; ++i)
      work.write(i, row(node.first_row + i));
  }

private:
  float *row(Index i) const { return x + std::size_t(i) * 2 * lanes; }
  const std::byte *panels(const Factors::Node &node) const
  {
    return records.at<std::byte>(node.offset + sizeof(Index) * (node.size - node.pivots));
  }

  const Pages &records;
  float *x;
  FrontVector<lanes> work;
};

template <typename Stored, int lanes>
void substitute(const Pages &records, const std::vector<Factors::Node> &from,
                const std::vector<Factors::Node> &to, Index largest_front, Span<float> x)
{
  thread_local Pages scratch;
  const std::size_t length = std::size_t(largest_front + 32) / 16 * 16;
  scratch.reserve(2 * lanes * length * sizeof(float));
  const Substitution<Stored, lanes> substitution(records, x.data(), {scratch.at<float>(), length});
  vectorised(
      [&]
      {
        for (const Factors::Node &node : from)
          substitution.forward(node);
        for (auto node = to.rbegin(); node != to.rend(); ++node)
          substitution.backward(*node);
      });
}

/// Vector loads may run this far past the last record.
constexpr std::size_t overrun = 64;
} // namespace

Factors::Factors(bool narrow, std::size_t expected_bytes) : narrow(narrow)
{
  records.reserve(expected_bytes + overrun);
}

void Factors::append(const Front &front, Index pivots, Index parent)
{
  nodes.push_back({bytes, count(rows), pivots, pivots == 0 ? 0 : front.size, front.is_real});
  parents.push_back(parent);
  if (pivots == 0)
    return;
  rows.insert(rows.end(), front.dofs, front.dofs + pivots);
  largest_front = std::max(largest_front, front.size);
  with_panels(narrow, front.is_real,
              [&](auto panels)
              {
                const std::size_t start = bytes + sizeof(Index) * (front.size - pivots);
                const std::size_t end = start + panels.offset(pivots, front.size);
                records.touch(end + overrun);
                std::copy(front.dofs + pivots, front.dofs + front.size, records.at<Index>(bytes));
                vectorised([&] { panels.pack(front, pivots, records.at<std::byte>(start)); });
                bytes = end;
              });
}

void Factors::finish(const std::vector<Index> &place, const std::vector<Index> &seam_dofs)
{
  records.shrink(bytes + overrun);
  std::vector<Index> row_at_place(rows.size());
  for (Index row = 0; row < count(rows); ++row)
    row_at_place[rows[row]] = row;
  for (const Node &node : nodes)
    for (Index &other : Span<Index>(records.at<Index>(node.offset), node.size - node.pivots))
      other = row_at_place[other];
  rows.resize(place.size());
  rows.shrink_to_fit();
  for (std::size_t dof = 0; dof < place.size(); ++dof)
    rows[dof] = row_at_place[place[dof]];

  std::vector<bool> on_seam(rows.size(), false);
  for (const Index dof : seam_dofs)
    on_seam[rows[dof]] = true;
  std::vector<bool> needed(nodes.size(), false);
  for (Index i = 0; i < count(nodes); ++i)
  {
    const auto first = on_seam.begin() + nodes[i].first_row;
    if (!needed[i] && std::find(first, first + nodes[i].pivots, true) == first + nodes[i].pivots)
      continue;
    seam_nodes.push_back(nodes[i]);
    if (parents[i] != no_index)
      needed[parents[i]] = true;
  }
  release(parents);
  nodes.shrink_to_fit();
}

void Factors::solve(Span<float> x, Lanes lanes, Reach from, Reach to)
{
  const auto kernel = lanes == Lanes::one ? (narrow ? substitute<std::int16_t, 1> : substitute<float, 1>)
                                          : (narrow ? substitute<std::int16_t, 8> : substitute<float, 8>);
  kernel(records, nodes_within(from), nodes_within(to), largest_front, x);
}

void Factors::clear(Span<float> x, Lanes lanes, Reach reach) const
{
  if (reach == Reach::all)
    std::fill_n(x.data(), rows.size() * row_size(lanes), 0.F);
  else
    for (const Node &node : seam_nodes)
      std::fill_n(x.data() + node.first_row * row_size(lanes), node.pivots * row_size(lanes), 0.F);
}
} // namespace lsweeps
