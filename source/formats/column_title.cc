#include <lsweeps/base/strings.h>
#include <lsweeps/formats/column_title.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
using Role = TableRequest::Role;

constexpr std::string_view source_words = "s src sou sour source shot t tx transmitter emitter";
constexpr std::string_view receiver_words =
    "r g rec rcv recv receiver geo geophone group hydrophone mic microphone sensor station sta stn";
constexpr std::string_view filler_words = "pos position coord coordinate loc location utm local axis in of";
/// Other words that end in s, such as vs and ms, are no plurals.
constexpr std::string_view counted_words =
    "source src shot transmitter emitter element receiver rec geophone group hydrophone mic microphone "
    "sensor "
    "station position coord coordinate loc location depth easting northing range distance offset elevation "
    "height altitude lon longitude lat latitude amplitude amp weight gain strength factor phase delay time "
    "lag "
    "shift static dipole direction normal diameter width id number label name record gather event speed";

std::string singular(std::string_view word)
{
  for (const auto &[plural, one] : {std::pair("velocities", "velocity"),
                                    {"densities", "density"},
                                    {"polarities", "polarity"},
                                    {"indices", "index"},
                                    {"radii", "radius"}})
    if (word == plural)
      return one;
  const std::string_view stem = word.substr(0, word.size() - 1);
  return std::string(word.back() == 's' && is_among(stem, counted_words) ? stem : word);
}

/// "RecX" and "rec_x" are two words, and so is "recx".
std::vector<std::string> words_in(std::string_view name)
{
  std::string spaced;
  for (std::size_t i = 0; i < name.size(); ++i)
  {
    if (i > 0 && name[i] >= 'A' && name[i] <= 'Z' && name[i - 1] >= 'a' && name[i - 1] <= 'z')
      spaced += ' ';
    spaced += name[i];
  }
  spaced = lower_case(spaced);
  const std::string prefixes = text(source_words, " ", receiver_words, " ", filler_words);
  std::vector<std::string> result;
  for (const std::string_view word : words(spaced, " \t_-/.,:\"'"))
    if (word.size() > 1 && contains("xyz", word.substr(word.size() - 1)) &&
        is_among(singular(word.substr(0, word.size() - 1)), prefixes))
      result.insert(result.end(),
                    {std::string(word.substr(0, word.size() - 1)), std::string(1, word.back())});
    else if (word.size() > 1 && contains("xyz", word.substr(0, 1)) &&
             (is_among(singular(word.substr(1)), prefixes) || is_among(word.substr(1), "m km ft mm cm")))
      result.insert(result.end(), {std::string(1, word[0]), std::string(word.substr(1))});
    else
      result.emplace_back(word);
  std::transform(result.begin(), result.end(), result.begin(), singular);
  return result;
}
} // namespace

bool is_among(std::string_view word, std::string_view list)
{
  const std::vector<std::string_view> all = words(list);
  return std::find(all.begin(), all.end(), word) != all.end();
}

bool ColumnTitle::has_word(std::string_view list) const
{
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string &word) { return is_among(word, list); });
}

ColumnTitle::ColumnTitle(std::string_view written) : title(written)
{
  // East Asian keyboards type brackets in full width.
  const std::string plain = replace_all(replace_all(title, "\xef\xbc\x88", "("), "\xef\xbc\x89", ")");
  const std::string_view cell = plain;
  const std::size_t open = std::min(cell.find_first_of("(["), cell.size());
  if (open < cell.size())
    unit = trim(cell.substr(open + 1, cell.find_first_of(")]", open) - open - 1));
  words = words_in(cell.substr(0, open));
  // A length, or a length per second, as in depth_km and vp_km_s.
  const std::size_t tail = words.size() > 2 && words.back() == "s" ? 2 : 1;
  if (unit.empty() && words.size() > tail &&
      (metres_in(words[words.size() - tail]) || starts_with(words.back(), "deg")))
  {
    unit = words[words.size() - tail] + (tail == 2 ? "/s" : "");
    words.resize(words.size() - tail);
  }

  struct Name
  {
    std::string_view words;
    char axis;
    int doubt;
  };
  constexpr std::array<Name, 9> names{{{"x", 'x', 0},
                                       {"y", 'y', 0},
                                       {"z", 'z', 0},
                                       {"depth", 'z', 1},
                                       {"easting east", 'x', 1},
                                       {"northing north", 'y', 1},
                                       {"range distance offset", 'x', 5},
                                       {"elevation elev height altitude", 'u', 0},
                                       {"lon long longitude lat latitude", 'a', 0}}};
  const auto holds = [&](std::string_view list)
  {
    return std::count_if(words.begin(), words.end(),
                         [&](const std::string &word) { return is_among(word, list); });
  };
  const auto name =
      std::find_if(names.begin(), names.end(), [&](const Name &known) { return holds(known.words) > 0; });
  role = holds(source_words) > 0 ? Role::sources : holds(receiver_words) > 0 ? Role::receivers : Role::any;
  if (name == names.end() || holds("dipole direction normal force") > 0)
    return;
  axis = name->axis;
  doubt = name->doubt + doubt_per_word * int(long(words.size()) - 1 - holds(source_words) -
                                             holds(receiver_words) - holds(filler_words));
}

std::optional<ColumnChoice> column_for(char axis, const std::vector<ColumnTitle> &titles, Role role)
{
  // The role's own column, then a plain one, then that of the other role.
  const auto rank = [&](const ColumnTitle &title)
  {
    return title.doubt + (title.role == role ? 0 : title.role == Role::any ? 2 : role == Role::any ? 4 : 100);
  };
  std::optional<ColumnChoice> best;
  for (std::size_t i = 0; i < titles.size(); ++i)
    if (titles[i].axis == axis && (!best || rank(titles[i]) < rank(titles[best->column])))
      best = {i, {}};
  for (std::size_t i = 0; i < titles.size() && best; ++i)
    if (titles[i].axis == axis && i != best->column && rank(titles[i]) - rank(titles[best->column]) < 4)
      best->rivals.push_back(i);
  return best;
}
} // namespace lsweeps
