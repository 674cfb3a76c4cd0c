#pragma once

#include <lsweeps/base/domain_settings.h>
#include <lsweeps/formats/gathers.h>
#include <lsweeps/formats/parameter_file.h>
#include <lsweeps/formats/point_table.h>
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

/// The first byte picks one of the readers that we wrote, the second its options, and the rest is the file.
/// Anything but a return is a fault.
inline void read_any(std::string_view bytes)
{
  if (bytes.size() < 2)
    return;
  const std::string path = "fuzzed";
  std::ofstream(path, std::ios::binary) << bytes.substr(2);
  const std::array formats{FileFormat::npy, FileFormat::text, FileFormat::segy, FileFormat::su,
                           FileFormat::rsf, FileFormat::raw,  FileFormat::nifti};
  const std::size_t reader = static_cast<unsigned char>(bytes[0]) % (formats.size() + 3);
  const int options = static_cast<unsigned char>(bytes[1]);
  const int dim = 2 + options % 2;
  try
  {
    if (reader < formats.size() && (options & 192) == 64)
      read_recorded_traces(path, Log());
    else if (reader < formats.size() && (options & 192) == 192)
      read_wavelet_file(path, Log());
    else if (reader < formats.size())
    {
      ArrayRequest request;
      request.file = path;
      request.format = formats[reader];
      request.dimension = dim;
      request.samples = (options & 2) == 0 ? std::vector<int>()
                        : dim == 2         ? std::vector{7, 5}
                                           : std::vector{7, 5, 4};
      request.index.assign(options >> 2 & 1, 1);
      request.axes = std::array{"", "", "", "z", "-xz", "nzx", "zy-x", "xnz"}[options >> 3 & 7];
      read_grid(request);
    }
    else if (reader == formats.size())
    {
      if (ByteStream stream(path);
          detect_format(stream) == FileFormat::text || detect_format(stream) == FileFormat::npy)
        static_cast<void>(
            PointTable(path, dim,
                       {(options & 8) == 0 ? TableRequest::Role::receivers : TableRequest::Role::sources,
                        std::array{"", "", "rows", "z, 1 (km)"}[options >> 1 & 3]}));
    }
    else if (reader == formats.size() + 1)
    {
      DomainSettings domain;
      domain.mesh_file = path;
      domain.sound_hard.assign(options >> 1 & 1, 10);
      domain.free_surface = (options & 4) != 0;
      read_coarse_mesh(domain, dim, Log()).add_layer(1, 1);
    }
    else
      static_cast<void>(
          PreparedFormula(value_from_file(value_for_file(ParameterFile(path).contents), true), dim, ""));
  }
  catch (const InputError &)
  {
    return;
  }
}
} // namespace lsweeps::testing
