#pragma once

#include <hdf5.h>

namespace lsweeps
{
/// Owns an HDF5 identifier of any kind.
class Hdf5Handle
{
public:
  explicit Hdf5Handle(hid_t id = H5I_INVALID_HID) : id(id) {}
  ~Hdf5Handle() { close(); }
  Hdf5Handle(const Hdf5Handle &) = delete;
  Hdf5Handle &operator=(const Hdf5Handle &) = delete;

  operator hid_t() const { return id; }
  bool is_valid() const { return id >= 0; }

  void reset(hid_t other)
  {
    close();
    id = other;
  }

  /// Closes the identifier. Returns false if that fails, as it does when the disk has no room for the last
  /// data.
  bool close()
  {
    const bool closed = id < 0 || H5Idec_ref(id) >= 0;
    id = H5I_INVALID_HID;
    return closed;
  }

  /// Stops HDF5 from printing its error stack: every failure gets a message of ours.
  static void silence_library() { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

private:
  hid_t id;
};
} // namespace lsweeps
