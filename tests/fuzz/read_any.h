#pragma once

#include <lsweeps/base/domain_settings.h>
#include <lsweeps/formats/gathers.h>
#include <lsweeps/formats/parameter_file.h>
#include <lsweeps/formats/point_table.h>
#include <lsweeps/formats/quantity_columns.h>
#include <lsweeps/medium/formula_text.h>
#include <lsweeps/medium/grid_file.h>
#include <lsweeps/mesh/mesh_file.h>

#include <fstream>

namespace lsweeps::testing
{
inline void read_grid(const ArrayRequest &request)
{
  const GridFile grid(request, {{0, 0, 0}, {1, 1, request.dimension - 2.}});
  MultiIndex last = grid.lattice().shape;
  for (int &index : last)
    index = std::min(index - 1, 40);
  grid.for_each_line(
      {0, 0, 0}, last, [](Span<double>) {}, [](const MultiIndex &, int, Span<double>) {});
}

/// The readers that we wrote. The first byte of an input picks one.
enum class Reader
{
  npy,
  text,
  segy,
  su,
  rsf,
  raw,
  nifti,
  points,
  mesh,
  parameters,
  gathers,
  wavelet,
  quantities,
  scan,
  bellhop,
  count
};

/// The second byte of an input, whose bits each reader takes for its own options.
struct Options
{
  bool has(int bit) const { return field(bit, 1) != 0; }
  int field(int first_bit, int width) const { return byte >> first_bit & ((1 << width) - 1); }
  int dimension() const { return 2 + field(0, 1); }

  int byte;
};

inline void read_array(const std::string &path, FileFormat format, const Options &options)
{
  ArrayRequest request;
  request.file = path;
  request.format = format;
  request.dimension = options.dimension();
  if (options.has(1))
    request.samples = request.dimension == 2 ? std::vector{7, 5} : std::vector{7, 5, 4};
  request.index.assign(options.field(2, 1), 1);
  request.axes = std::array{"", "", "", "z", "-xz", "nzx", "zy-x", "xnz"}[options.field(3, 3)];
  request.apart = options.has(6) ? ArrayRequest::Apart::zeros : ArrayRequest::Apart::none;
  read_grid(request);
}

inline void read_points(const std::string &path, const Options &options)
{
  TableRequest request{options.has(3) ? TableRequest::Role::sources : TableRequest::Role::receivers,
                       std::array{"", "", "rows", "z, 1 (km)"}[options.field(1, 2)]};
  request.has_elements = options.has(4);
  request.may_have_y = options.has(5);
  if (ByteStream stream(path);
      detect_format(stream) == FileFormat::text || detect_format(stream) == FileFormat::npy)
    static_cast<void>(PointTable(path, options.dimension(), request));
}

inline void read_mesh(const std::string &path, const Options &options)
{
  DomainSettings domain;
  domain.mesh_file = path;
  domain.sound_hard.assign(options.field(1, 1), 10);
  domain.free_surface = options.has(2);
  read_coarse_mesh(domain, options.dimension(), Log()).add_layer(1, 1);
}

inline void read_gathers(const std::string &path, const Options &options)
{
  GatherRequest request;
  request.format = std::array{FileFormat::automatic, FileFormat::automatic, FileFormat::segy,
                              FileFormat::su}[options.field(0, 2)];
  request.elevations_are_depths = options.has(2);
  request.drop_zeros = options.has(3);
  request.use_offsets = !options.has(4);
  request.takes_geophones = options.has(5);
  request.keeps_samples = !options.has(6);
  read_recorded_traces(path, Log(), request);
}

/// The tables of a CT mapping and of a complex fluid are read in this way.
inline void read_named_columns(const std::string &path, const Options &options)
{
  const auto factor_of = [](const std::string &unit)
  { return unit == "km/s" ? std::optional(1e3) : std::nullopt; };
  read_quantities(path,
                  {{"the value", {"hu f"}, "", factor_of},
                   {"the speed", {"c speed"}, "shear", factor_of},
                   {"the shear speed", {"c speed", "shear"}, "", factor_of}},
                  2 + options.field(0, 1), options.has(1) ? Untitled::refused : Untitled::in_usual_place,
                  Log());
}

/// Bellhop's speeds come before a form feed, and its environment after that.
inline void read_bellhop(std::string_view contents)
{
  const std::size_t split = std::min(contents.find('\f'), contents.size());
  std::ofstream("fuzzed.ssp", std::ios::binary) << contents.substr(0, split);
  std::ofstream("fuzzed.env", std::ios::binary) << contents.substr(split);
  read_array("fuzzed.ssp", FileFormat::text, {0});
}

/// Takes the reader and its options from the first two bytes, and reads the rest as a file. Anything but a
/// return is a fault.
inline void read_any(std::string_view bytes)
{
  if (bytes.size() < 2)
    return;
  const std::string path = "fuzzed";
  std::ofstream(path, std::ios::binary) << bytes.substr(2);
  const std::array formats{FileFormat::npy, FileFormat::text, FileFormat::segy, FileFormat::su,
                           FileFormat::rsf, FileFormat::raw,  FileFormat::nifti};
  const auto reader = Reader(static_cast<unsigned char>(bytes[0]) % int(Reader::count));
  const Options options{static_cast<unsigned char>(bytes[1])};
  std::vector<std::string> warnings;
  try
  {
    switch (reader)
    {
    case Reader::points:
      return read_points(path, options);
    case Reader::mesh:
      return read_mesh(path, options);
    case Reader::parameters:
      return static_cast<void>(PreparedFormula(
          value_from_file(value_for_file(ParameterFile(path).contents), true), options.dimension(), ""));
    case Reader::gathers:
      return read_gathers(path, options);
    case Reader::wavelet:
      return static_cast<void>(read_wavelet_file(path, Log()));
    case Reader::quantities:
      return read_named_columns(path, options);
    case Reader::scan:
      return static_cast<void>(read_nifti_volume(path, warnings));
    case Reader::bellhop:
      return read_bellhop(bytes.substr(2));
    default:
      return read_array(path, formats.at(std::size_t(reader)), options);
    }
  }
  catch (const InputError &)
  {
    return;
  }
}
} // namespace lsweeps::testing
