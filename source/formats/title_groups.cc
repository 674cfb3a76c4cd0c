// Each surplus word of a header must join its neighbour, or be left over at an end. Each such step has a
// cost, and the cheapest way is found by dynamic programming. A keyword is a word that names a column which
// we read.

#include <lsweeps/base/strings.h>
#include <lsweeps/formats/title_groups.h>
#include <lsweeps/formats/units.h>

#include <numeric>

namespace lsweeps
{
namespace
{
namespace step_cost
{
constexpr int evident = 0;
constexpr int two_other_words = 2;
/// The rows may leave their last cell out, as a note's.
constexpr int left_at_end = 3;
constexpr int left_at_start = 4;
constexpr int word_and_keyword = 5;
constexpr int impossible = 1 << 16;
} // namespace step_cost

/// A longer line is prose.
constexpr std::size_t most_header_words = 100;

bool is_keyword(const ColumnTitle &word)
{
  return word.axis != 0 || word.has_word("amplitude amp weight phase delay diameter");
}

/// Whether two neighbours are one title, whatever stands round them.
bool belong_together(const ColumnTitle &first, const ColumnTitle &second)
{
  if (first.words.empty() || second.words.size() != 1 || !first.unit.empty())
    return false;
  const std::string &a = first.words.back();
  const std::string &b = second.words[0];
  const auto is_unit = [](const std::string &word)
  { return metres_in(word) || seconds_in(word) || is_among(word, "deg degrees rad radians"); };
  if (is_keyword(first) && (is_unit(b) || is_among(b, "position pos coordinate coord location")))
    return true;
  if (is_among(a, "in position pos coordinate coord location") && is_unit(b))
    return true;
  const bool is_counted = first.role != TableRequest::Role::any || is_among(a, "element point trace channel");
  if (is_counted && !is_keyword(first) && is_among(b, "no nr num number id index name label #"))
    return true;
  for (const auto &[before, after] : {std::pair("water bottom seabed", "depth"),
                                      {"sound wave", "speed velocity"},
                                      {"time firing", "delay"},
                                      {"dipole normal direction", "x y z"}})
    if (is_among(a, before) && is_among(b, after))
      return true;
  return false;
}

class TitleGrouper
{
public:
  TitleGrouper(const std::vector<std::string> &header, const std::vector<bool> &holds_numbers)
      : header(header), words(header.begin(), header.end()), holds_numbers(holds_numbers)
  {
    for (std::size_t i = 0; i + 1 < words.size(); ++i)
    {
      const int keywords = int(is_keyword(words[i])) + int(is_keyword(words[i + 1]));
      joins.push_back(belong_together(words[i], words[i + 1]) ? step_cost::evident
                      : keywords == 0                         ? step_cost::two_other_words
                      : keywords == 1                         ? step_cost::word_and_keyword
                                                              : step_cost::impossible);
    }
    for (const ColumnTitle &word : words)
      if (!is_keyword(word))
        join_repeated(word);
  }

  std::optional<TitleGroups> groups() const
  {
    // If the two extremes among the cheapest ways agree on a column, all do.
    const Way early = cheapest(Ties::early);
    const Way late = cheapest(Ties::late);
    if (early.cost >= step_cost::impossible)
      return std::nullopt;
    TitleGroups result{{}, early.cost == step_cost::evident && early.starts == late.starts};
    for (std::size_t column = 0; column < holds_numbers.size(); ++column)
    {
      const std::size_t begin = early.starts[column];
      const std::size_t end = early.starts[column + 1];
      const std::size_t other_begin = late.starts[column];
      const std::size_t other_end = late.starts[column + 1];
      ColumnTitle &title =
          result.titles.emplace_back(join(Span<const std::string>(header).part(begin, end - begin), " "));
      title.may_be_misplaced = (begin != other_begin || end != other_end) &&
                               keywords_in(std::max(begin, other_begin), std::min(end, other_end)) == 0;
    }
    for (std::size_t i = 0; i < header.size(); ++i)
      if (i < early.starts.front() || i >= early.starts.back())
        result.unused.push_back(header[i]);
    return result;
  }

private:
  enum class Ties
  {
    early,
    late
  };

  struct Way
  {
    int cost = step_cost::impossible;
    /// The first word of each column so far, and the one after the last.
    std::vector<std::size_t> starts;
  };

  /// A word that recurs beside keywords qualifies them, as in "X rear Y rear" or "Source X Source Z".
  void join_repeated(const ColumnTitle &qualifier)
  {
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i < words.size(); ++i)
      if (words[i].words == qualifier.words)
        places.push_back(i);
    if (places.size() < 2)
      return;
    // Zero where a neighbour is no keyword, and higher where all are axes, or the axes are in their order.
    const auto fit = [&](bool follows)
    {
      std::string axes;
      for (const std::size_t i : places)
      {
        if ((follows ? i == 0 : i + 1 == words.size()) || !is_keyword(words[follows ? i - 1 : i + 1]))
          return 0;
        if (const char axis = words[follows ? i - 1 : i + 1].axis; axis != 0)
          axes += axis;
      }
      return 1 + 2 * int(axes.size() == places.size()) + int(std::is_sorted(axes.begin(), axes.end()));
    };
    const int after = fit(true);
    const int before = fit(false);
    for (const std::size_t i : places)
      if (after != before)
        joins[after > before ? i - 1 : i] = step_cost::evident;
  }

  int keywords_in(std::size_t begin, std::size_t end) const
  {
    return begin < end
               ? int(std::count_if(words.begin() + long(begin), words.begin() + long(end), is_keyword))
               : 0;
  }

  /// Of making one title of these words.
  int cost_of(std::size_t begin, std::size_t end) const
  {
    return std::accumulate(joins.begin() + long(begin), joins.begin() + long(end) - 1, 0);
  }

  int cost_of_leaving(std::size_t begin, std::size_t end, int cost) const
  {
    const bool has_axis = std::any_of(words.begin() + long(begin), words.begin() + long(end),
                                      [](const ColumnTitle &word) { return word.axis != 0; });
    return begin == end ? 0 : has_axis ? step_cost::impossible : cost + cost_of(begin, end);
  }

  Way cheapest(Ties ties) const
  {
    const std::size_t size = words.size();
    const auto improves = [&](int cost, const Way &best) {
      return cost < step_cost::impossible && (cost < best.cost || (cost == best.cost && ties == Ties::late));
    };
    // For each word, the best way to give the columns so far the words before it.
    std::vector<Way> ways(size + 1);
    for (std::size_t begin = 0; begin < size; ++begin)
      ways[begin] = {cost_of_leaving(0, begin, step_cost::left_at_start), {begin}};
    for (const bool is_numeric : holds_numbers)
    {
      std::vector<Way> next(size + 1);
      for (std::size_t begin = 0; begin < size; ++begin)
        for (std::size_t end = begin + 1, keywords = 0; end <= size; ++end)
        {
          keywords += keywords_in(end - 1, end);
          if (keywords > 1 || (!is_numeric && words[end - 1].axis != 0))
            break;
          if (const int cost = ways[begin].cost + cost_of(begin, end); improves(cost, next[end]))
          {
            next[end] = {cost, ways[begin].starts};
            next[end].starts.push_back(end);
          }
        }
      ways = std::move(next);
    }
    Way best;
    for (std::size_t end = 1; end <= size; ++end)
      if (const int cost = ways[end].cost + cost_of_leaving(end, size, step_cost::left_at_end);
          improves(cost, best))
        best = {cost, ways[end].starts};
    return best;
  }

  const std::vector<std::string> &header;
  std::vector<ColumnTitle> words;
  const std::vector<bool> &holds_numbers;
  /// The cost of joining each word to the next.
  std::vector<int> joins;
};
} // namespace

std::optional<TitleGroups> group_titles(const std::vector<std::string> &words,
                                        const std::vector<bool> &holds_numbers)
{
  return words.size() > most_header_words ? std::nullopt : TitleGrouper(words, holds_numbers).groups();
}
} // namespace lsweeps
