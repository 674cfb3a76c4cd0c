#include <lsweeps/base/strings.h>
#include <lsweeps/formats/npy.h>
#include <lsweeps/output/field_files.h>
#include <lsweeps/output/hdf5_writer.h>

namespace lsweeps
{
void write_on_lattice(const Field &field, const Communicator &comm, bool npy, bool hdf5,
                      const std::filesystem::path &stem)
{
  const Lattice &lattice = field.usual_lattice();
  const int dim = field.dimension();
  const int depth = dim - 1;
  const Hdf5Writer::Shape shape(lattice.shape.rend() - dim, lattice.shape.rend());
  std::optional<WholeFile> npy_file;
  std::optional<Hdf5Writer> hdf5_file;
  comm.on_root(
      [&]
      {
        if (npy)
          npy_file.emplace(stem.string() + ".npy").write(npy_header("<c16", {shape.begin(), shape.end()}));
        if (!hdf5)
          return;
        hdf5_file.emplace(stem.string() + ".h5").write("frequency", {1}, {field.frequency()});
        for (int axis = 0; axis < dim; ++axis)
        {
          std::vector<double> positions(lattice.shape[axis]);
          for (int i = 0; i < count(positions); ++i)
            positions[i] = lattice.origin[axis] + i * lattice.spacing[axis];
          hdf5_file->write(text(axis_name(axis, dim)), {positions.size()}, positions);
        }
      });

  // A few depths at a time, so that the root never holds the whole field.
  constexpr std::size_t slab_points = 1 << 18;
  const int thickness =
      int(std::max<std::size_t>(1, slab_points * lattice.shape[depth] / product(lattice.shape)));
  for (int first = 0; first < lattice.shape[depth]; first += thickness)
  {
    Lattice slab = lattice;
    slab.shape[depth] = std::min(thickness, lattice.shape[depth] - first);
    slab.origin[depth] += first * lattice.spacing[depth];
    const std::vector<Complex> values = field.on(slab);
    const std::vector<Complex> scattered =
        hdf5 && field.has_plane_wave() ? field.on(slab, Field::Quantity::scattered) : std::vector<Complex>();
    comm.on_root(
        [&]
        {
          if (npy)
            npy_file->write_values<Complex>(values);
          if (hdf5)
            hdf5_file->write_slab("field", shape, {std::size_t(first)}, values);
          if (!scattered.empty())
            hdf5_file->write_slab("scattered", shape, {std::size_t(first)}, scattered);
        });
  }
  comm.on_root(
      [&]
      {
        if (npy)
          npy_file->commit();
        if (hdf5)
          hdf5_file->commit();
      });
}
} // namespace lsweeps
