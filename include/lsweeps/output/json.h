#pragma once

#include <lsweeps/base/geometry.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace lsweeps
{
/// Returns `bytes` as valid UTF-8, with U+FFFD in place of each invalid sequence, as the Unicode standard
/// recommends.
std::string as_utf8(std::string_view bytes);

/// The text of one JSON value. A number that is not finite, and an empty optional, are null.
class Json
{
public:
  using Members = std::vector<std::pair<std::string, Json>>;

  Json(bool value) : written(value ? "true" : "false") {}
  Json(int value) : written(std::to_string(value)) {}
  Json(long long value) : written(std::to_string(value)) {}
  Json(double value);
  Json(const std::string &value);
  Json(const char *value) = delete;
  /// Writes a complex number as [real, imaginary].
  Json(Complex value) : Json(std::vector{value.real(), value.imag()}) {}
  template <typename T>
  Json(const std::optional<T> &value) : written(value ? Json(*value).written : "null")
  {
  }
  template <typename T>
  Json(const std::vector<T> &values) : written("[")
  {
    for (const T &value : values)
      written += (written.size() > 1 ? ", " : "") + Json(value).written;
    written += "]";
  }
  template <typename T>
  Json(const std::map<std::string, T> &members) : Json(object({members.begin(), members.end()}))
  {
  }

  /// Returns a JSON object, with each member on its own line.
  static Json object(const Members &members);

  const std::string &text() const { return written; }

private:
  Json() = default;

  std::string written;
};
} // namespace lsweeps
