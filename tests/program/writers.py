"""Files as other programs write them. Each function gives bytes, or a function that writes to a path."""

import h5py
import netCDF4
import nibabel
import numpy as np
import scipy.io

XS, YS, ZS = 100. * np.arange(7), 100. * np.arange(5), 100. * np.arange(5)
MODEL = 1500. + XS[:, None] + 2 * ZS  # [x, z]
CUBE = MODEL[:, None, :4] + YS[:, None] / 2  # [x, y, z]


def opened(save):
    def write(path):
        with open(path, "wb") as file:
            save(file)
    return write


def npy(array):
    return opened(lambda file: np.save(file, array))


def npz(**arrays):
    return opened(lambda file: np.savez_compressed(file, **arrays))


def matlab(compressed=True, **arrays):
    return opened(lambda file: scipy.io.savemat(file, arrays, do_compression=compressed))


def matlab_73(**arrays):
    def write(path):
        with h5py.File(path, "w", userblock_size=512) as file:
            file.update({name: array.T for name, array in arrays.items()})
        with open(path, "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return write


def hdf5(array, attributes=(), **others):
    def write(path):
        with h5py.File(path, "w") as file:
            file.create_dataset("model/vp", data=array, compression="gzip").attrs.update(attributes)
            file.update(others)
    return write


def netcdf(array, axes, kind="NETCDF4", stored="f4", **attributes):
    """`axes` are (name, positions or a length, attributes). Values are stored as they are given."""
    def write(path):
        with netCDF4.Dataset(path, "w", format=kind) as file:
            for name, positions, own in axes:
                file.createDimension(name, np.size(positions) if np.ndim(positions) else positions)
                if np.ndim(positions):
                    file.createVariable(name, "f8", name)[:] = positions
                    file[name].setncatts(own)
            names = [axis[0] for axis in axes]
            file.createVariable("vs", "f4", names)[:] = 1
            variable = file.createVariable("vp", stored, names, fill_value=attributes.get("fill"))
            variable.set_auto_maskandscale(False)
            variable.setncatts(attributes)
            variable[:] = array
    return write


def nifti(array, affine, unit="meter", kind=nibabel.Nifti1Image, stored=None, order="<"):
    def write(path):
        image = kind(array, np.array([*affine, (0, 0, 0, 1)], float), kind.header_class(endianness=order))
        image.header.set_xyzt_units(unit)
        image.set_data_dtype(stored or "f4")
        nibabel.save(image, path)
    return write


def fortran(*records, marker="<u4"):
    def write(path):
        with scipy.io.FortranFile(path, "w", header_dtype=marker) as file:
            for record in records:
                file.write_record(np.ascontiguousarray(record))
    return write


def table(separator, number="{:.1f}".format, before="", encoding="utf-8", end="\n", rows=MODEL.T):
    return (before + "".join(separator.join(map(number, row)) + end for row in rows)).encode(encoding)


def listed(*axes, values, seed=1):
    """The rows of a list of points, shuffled."""
    rows = np.column_stack([a.ravel() for a in (*np.meshgrid(*axes, indexing="ij"), values)])
    return np.random.default_rng(seed).permutation(rows)


def traces(array, order=">", with_headers=True, arrange=list, extra=b""):
    """With inline and crossline numbers, or `extra` from byte 181 on."""
    def field(value, size):
        return int(value).to_bytes(size, "big" if order == ">" else "little")
    body = b"".join((bytes(114) + field(array.shape[-1], 2) + bytes(64)
                     + (extra or bytes(8) + field(index[0] + 1, 4) + field(index[-1] + 1, 4))).ljust(240, b"\0")
                    + array[index].astype(order + "f4").tobytes() for index in arrange(np.ndindex(array.shape[:-1])))
    return (b" " * 3200 + bytes(20) + field(array.shape[-1], 2) + bytes(2) + field(5, 2) + bytes(374)) * with_headers + body


def segy(code, encode, order="big", fields=(), texts=b"", extra=0, weighting=0, trailer=b""):
    """MODEL, with the binary header's `fields` as (first byte in the standard, size, value)."""
    header = bytearray(b" " * 3200 + bytes(400))
    for first, size, value in [(3221, 2, MODEL.shape[1]), (3225, 2, code), *fields]:
        header[first - 1:first - 1 + size] = value.to_bytes(size, order, signed=True)
    start = bytes(168) + weighting.to_bytes(2, order) + bytes(70 + 240 * extra)
    return bytes(header) + texts + b"".join(start + b"".join(encode(int(v)) for v in trace) for trace in MODEL) + trailer


def integer(size, order="big", scale=1):
    return lambda value: (scale * value).to_bytes(size, order)


def ibm(value):
    """Between 16^2 and 16^3, the exponent is 64 + 3."""
    return bytes([67]) + (value << 12).to_bytes(3, "big")


def rsf(header, array, stored="<f4"):
    return header.encode() + b" in=stdin\n\f\f\4" + array.astype(stored).tobytes()


def save(path, contents):
    if callable(contents):
        contents(path)
    else:
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return path
