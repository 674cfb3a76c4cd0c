// From the stored numbers of a variable to its values, by netCDF's attribute conventions and CF's sections
// 2.2, 2.5.1 and 8.1.

#include <lsweeps/formats/container.h>

namespace lsweeps
{
namespace
{
/// netCDF's default fill value of floats and doubles.
constexpr double unwritten_float = 9.9692099683868690e+36;

using Limits = std::array<double, 2>;

class UnpackedArray : public ArrayFile
{
public:
  UnpackedArray(std::unique_ptr<ArrayFile> stored, Container &container, const std::string &name)
      : packed(std::move(stored))
  {
    header = packed->header;
    paths = packed->paths;
    const Attributes attributes{container, name};
    const Container::Storage storage = container.storage(name);
    type = storage.type;
    scale = attributes.number("scale_factor").value_or(1);
    offset = attributes.number("add_offset").value_or(0);
    find_sign(attributes);
    find_missing(attributes, storage.default_fill);
    find_limits(attributes);
    header.unit = unit_of(container, name);
  }

  void read(std::size_t first, Span<double> values) override
  {
    packed->read(first, values);
    for (double &value : is_sign_swapped ? values : Span<double>())
      value = as_meant(value);
    for (const double mark : missing)
      std::replace(values.begin(), values.end(), mark, std::nan(""));
    for (double &value : values)
      value = value < valid[0] || value > valid[1] ? std::nan("") : value * scale + offset;
  }

private:
  struct Attributes
  {
    /// Some writers give a number as text.
    std::vector<double> numbers(const char *key) const
    {
      const Container::Attribute found = container.attribute(name, key);
      const std::optional<double> spelled = parse_number(found.words);
      return spelled ? std::vector{*spelled} : found.numbers;
    }
    std::optional<double> number(const char *key) const
    {
      const std::vector<double> all = numbers(key);
      return all.size() == 1 ? std::optional(all[0]) : std::nullopt;
    }
    std::string word(const char *key) const { return lower_case(trim(container.attribute(name, key).words)); }
    Limits limits() const
    {
      const std::vector<double> range = numbers("valid_range");
      return {number("valid_min").value_or(range.size() == 2 ? range[0] : -infinity),
              number("valid_max").value_or(range.size() == 2 ? range[1] : infinity)};
    }
    bool has_integer_limits() const
    {
      const std::array<const char *, 3> keys{"valid_range", "valid_min", "valid_max"};
      return std::any_of(keys.begin(), keys.end(),
                         [&](const char *key) { return container.attribute(name, key).has_integer_type; });
    }

    Container &container;
    const std::string &name;
  };

  /// How many numbers the stored integers have.
  double states() const { return std::ldexp(1., 8 * type.bytes); }

  /// The classic formats have no unsigned types, so an attribute or the valid range says what the bits mean.
  void find_sign(const Attributes &attributes)
  {
    const std::string stated = attributes.word("_Unsigned");
    const auto [low, high] = attributes.limits();
    const bool has_unsigned_range = type.bytes <= 2 && attributes.has_integer_limits() && low >= 0 &&
                                    (high < 0 || (high >= states() / 2 && high < states()));
    if (type.kind == NumberType::Kind::signed_integer)
      is_sign_swapped = stated == "true" || attributes.word("signedness") == "unsigned" ||
                        (stated.empty() && has_unsigned_range);
    else
      is_sign_swapped = type.kind == NumberType::Kind::unsigned_integer && stated == "false";
  }

  /// The number that the bits of a stored one, or of an attribute that is compared with it, stand for.
  double as_meant(double stored) const
  {
    // An attribute may be a double where the values are floats.
    if (type.kind == NumberType::Kind::floating)
      return type.bytes == sizeof(float) && std::abs(stored) <= std::numeric_limits<float>::max()
                 ? float(stored)
                 : stored;
    if (is_sign_swapped && type.kind == NumberType::Kind::signed_integer)
      return stored < 0 && stored >= -states() / 2 ? stored + states() : stored;
    return is_sign_swapped && stored >= states() / 2 && stored < states() ? stored - states() : stored;
  }

  void find_missing(const Attributes &attributes, std::optional<double> default_fill)
  {
    missing = attributes.numbers("_FillValue");
    // With the other sign the default lies in the middle of the range, among the data.
    if (missing.empty() && default_fill && !is_sign_swapped)
      missing = {*default_fill};
    for (const double mark : attributes.numbers("missing_value"))
      missing.push_back(mark);
    for (double &mark : missing)
      mark = as_meant(mark);
    // This one survives a conversion to other formats, and would pass for an infinite Q.
    missing.push_back(unwritten_float);
    missing.erase(
        std::remove_if(missing.begin(), missing.end(), [](double mark) { return std::isnan(mark); }),
        missing.end());
    sort_unique(missing);
  }

  void find_limits(const Attributes &attributes)
  {
    const auto [low, high] = attributes.limits();
    valid = {as_meant(low), as_meant(high)};
    // Limits that are floats beside packed integers are those of the unpacked values.
    if (type.kind != NumberType::Kind::floating && !attributes.has_integer_limits() && scale != 0 &&
        (scale != 1 || offset != 0))
    {
      valid = {std::round((low - offset) / scale), std::round((high - offset) / scale)};
      if (scale < 0)
        std::swap(valid[0], valid[1]);
    }
  }

  std::unique_ptr<ArrayFile> packed;
  NumberType type;
  /// Whether signed integers stand for unsigned ones, or the reverse.
  bool is_sign_swapped = false;
  /// Both are of the packed numbers.
  std::vector<double> missing;
  Limits valid{};
  double scale = 1;
  double offset = 0;
};
} // namespace

std::optional<double> default_fill_of(const NumberType &type)
{
  if (type.kind == NumberType::Kind::floating)
    return unwritten_float;
  if (type.bytes == 1)
    return std::nullopt;
  const double states = std::ldexp(1., 8 * type.bytes);
  return type.kind == NumberType::Kind::signed_integer ? 1 - states / 2 : states - 1;
}

std::string unit_of(Container &container, const std::string &name)
{
  for (const char *key : {"units", "Units", "unit", "Unit", "UNITS"})
    if (const std::string unit = container.attribute(name, key).words; !trim(unit).empty())
      return std::string(trim(unit));
  return "";
}

std::unique_ptr<ArrayFile> open_unpacked(Container &container, const std::string &name)
{
  std::unique_ptr<ArrayFile> stored = container.open(name);
  return stored ? std::make_unique<UnpackedArray>(std::move(stored), container, name) : nullptr;
}
} // namespace lsweeps
