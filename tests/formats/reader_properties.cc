// Seeded properties of the readers: what is written reads back, and cut or corrupted bytes are read or
// refused. So is all that the fuzzer has found.

#include "../fuzz/read_any.h"

#include <lsweeps/formats/hdf5_handle.h>

#include <zlib.h>

#include <filesystem>
#include <iostream>
#include <random>

using namespace lsweeps;
using namespace std::string_literals;

namespace
{
template <typename T>
std::string bytes_of(T value, bool big)
{
  std::string bytes(reinterpret_cast<const char *>(&value), sizeof value);
  if (big)
    std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

/// A model whose value tells its position.
struct Sample
{
  int nx;
  int nz;
  bool big;

  static double value(int x, int z) { return 1500 + 32 * x + z; }

  template <typename T>
  std::string trace(int x) const
  {
    std::string bytes;
    for (int z = 0; z < nz; ++z)
      bytes += bytes_of(T(value(x, z)), big);
    return bytes;
  }

  template <typename T>
  std::string raw(const std::string &before_each_trace = "") const
  {
    std::string bytes;
    for (int x = 0; x < nx; ++x)
      bytes += before_each_trace + trace<T>(x);
    return bytes;
  }

  std::string npy() const
  {
    const std::string dictionary = text("{'descr': '", big ? '>' : '<',
                                        "i2', 'fortran_order': True, 'shape': (", nz, ", ", nx, "), }\n");
    return "\x93NUMPY\x01\0"s + bytes_of(std::uint16_t(dictionary.size()), false) + dictionary +
           raw<std::int16_t>();
  }

  std::string table() const
  {
    std::string lines = "# speeds\n";
    for (int z = 0; z < nz; ++z)
      for (int x = 0; x < nx; ++x)
        lines += text(value(x, z), x + 1 == nx ? "\r\n" : big ? ",0;" : ", ");
    return lines;
  }

  std::string su() const
  {
    return raw<float>(std::string(240, '\0').replace(114, 2, bytes_of(std::uint16_t(nz), big)));
  }

  std::string segy() const
  {
    return std::string(3200, ' ') +
           std::string(400, '\0')
               .replace(20, 2, bytes_of(std::uint16_t(nz), big))
               .replace(24, 2, bytes_of(std::uint16_t(5), big)) +
           su();
  }

  std::string rsf() const
  {
    return text("n1=1 n1=", nz, " n2=", nx, " data_format=\"", big ? "xdr" : "native",
                "_double\" in=\"stdin\"\n\f\f\4", raw<double>());
  }

  std::string hdf5() const
  {
    std::vector<double> values(std::size_t(nx) * nz);
    for (int i = 0; i < count(values); ++i)
      values[i] = value(i % nx, i / nx);
    {
      const std::array<hsize_t, 2> shape{hsize_t(nz), hsize_t(nx)};
      const Hdf5Handle file(H5Fcreate("made.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
      const Hdf5Handle space(H5Screate_simple(2, shape.data(), nullptr));
      const Hdf5Handle dataset(H5Dcreate2(file, "c", big ? H5T_IEEE_F32BE : H5T_STD_I32LE, space, H5P_DEFAULT,
                                          H5P_DEFAULT, H5P_DEFAULT));
      H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    }
    return ByteStream("made.h5").read(0, 1 << 20);
  }
};

void write(const std::string &path, const std::string &bytes)
{
  std::ofstream(path, std::ios::binary) << bytes;
}

std::string gzipped(const std::string &bytes)
{
  gzFile file = gzopen("made.gz", "wb");
  gzwrite(file, bytes.data(), unsigned(bytes.size()));
  gzclose(file);
  std::ostringstream packed;
  packed << std::ifstream("made.gz", std::ios::binary).rdbuf();
  return packed.str();
}

bool reads_back(const ArrayRequest &settings, const Sample &sample)
{
  const GridFile grid(settings, {});
  bool same = grid.lattice().shape == MultiIndex{sample.nx, sample.nz, 1};
  grid.for_each_line(
      {0, 0, 0}, {grid.lattice().shape[0] - 1, grid.lattice().shape[1] - 1, 0}, [](Span<double>) {},
      [&](MultiIndex node, int axis, Span<double> line)
      {
        for (const double value : line)
        {
          same = same && value == Sample::value(node[0], node[1]);
          ++node[axis];
        }
      });
  return same;
}

/// Anything but a return or an InputError ends the test. Returns how many were refused.
int damage(const std::string &path, const std::string &bytes, int trials, std::mt19937 &random,
           const std::function<void()> &read)
{
  int refused = 0;
  for (int trial = 0; trial < trials; ++trial)
  {
    std::string damaged = trial % 3 == 0 ? bytes.substr(0, random() % bytes.size()) : bytes;
    for (int flips = trial % 3 * 2; flips > 0; --flips)
      damaged[random() % damaged.size()] =
          trial % 2 == 0 ? char(random()) : "0123456789-,; \n\xff"[random() % 16];
    write(path, damaged);
    try
    {
      read();
    }
    catch (const InputError &)
    {
      ++refused;
    }
  }
  return refused;
}
} // namespace

int main(int /*argc*/, char **argv)
{
  std::filesystem::create_directory("reader_files");
  std::filesystem::current_path("reader_files");
  std::mt19937 random(2024);
  int failures = 0;
  int refused = 0;
  for (int round = 0; round < 12; ++round)
  {
    const Sample sample{2 + int(random() % 9), 2 + int(random() % 9), round % 2 == 1};
    for (const auto &[name, plain] : std::map<std::string, std::string>{{"m.bin", sample.raw<float>()},
                                                                        {"m.npy", sample.npy()},
                                                                        {"m.dat", sample.table()},
                                                                        {"m.SU", sample.su()},
                                                                        {"m.sgy", sample.segy()},
                                                                        {"m.rsf", sample.rsf()},
                                                                        {"m.h5", sample.hdf5()}})
    {
      ArrayRequest settings;
      settings.file = round % 3 == 2 ? name + ".gz" : name;
      settings.spacing = {1, 1};
      settings.byte_order = sample.big ? ByteOrder::big : ByteOrder::little;
      if (name == "m.bin")
        settings.samples = {sample.nx, sample.nz};
      const std::string bytes = round % 3 == 2 ? gzipped(plain) : plain;
      write(settings.file, bytes);
      if (!reads_back(settings, sample))
      {
        std::cout << settings.file << " reads back wrongly in round " << round << '\n';
        ++failures;
      }
      refused += damage(settings.file, bytes, 60, random, [&] { reads_back(settings, sample); });
    }
  }
  refused += damage("p.csv", "\xef\xbb\xbfShots\n3\nname;X (m);Depth\n\"a\";1,5;2\nb;3;4,25\nc;1D2;-5\n",
                    2000, random, [] { return PointTable("p.csv", 2); });
  refused +=
      damage("s.csv", "shot,x,z,amplitude,phase (deg),delay_ms,dipole_x\nA,1,2,3,90,5,0\nB,4,5,6,0,7,1\n",
             500, random, [] { return PointTable("s.csv", 2, {TableRequest::Role::sources}); });
  refused +=
      damage("e.txt", "Shot No X Z tilt angle X rear Z rear delay ms\n1 1.200,5 2 3 4 5 6\n2 7,5 8 9 1 2 3\n",
             500, random, [] { return PointTable("e.txt", 2, {TableRequest::Role::sources}); });
  refused += damage("c.ssp", "3\n0 1.5 4\n1500 1501 1502\n1510 1511 1512\n", 300, random,
                    [] { return open_bellhop("c.ssp", read_text("c.ssp")); });
  refused += damage("w.txt", "time (ms) value\n0 0\n2 0.5\n4 -1\n6 0\n", 500, random,
                    [] { return read_wavelet_file("w.txt", Log()); });
  // Two traces of SU, with three samples each, a receiver and an interval.
  std::string trace(252, '\0');
  trace[80] = 9, trace[114] = 3, trace[116] = 100;
  refused += damage("g.su", trace + trace, 500, random, [] { return read_recorded_traces("g.su", Log()); });
  for (const auto &mesh : {std::pair("/meshes/cylinder.msh", 2), {"/meshes/sphere.msh", 3}})
    refused += damage("m.msh", read_text(argv[1] + std::string(mesh.first)), 60, random,
                      [&] { read_gmsh("m.msh", mesh.second); });
  for (const auto &found : std::filesystem::directory_iterator(argv[1] + "/tests/fuzz/found"s))
  {
    ByteStream stream(found.path());
    testing::read_any(read_whole(stream));
  }
  std::cout << refused << " damaged files were refused\n";
  return failures == 0 && refused > 0 ? 0 : 1;
}
