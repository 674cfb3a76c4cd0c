"""Shot gathers in SEG-Y and SU, as the standard and common programs write them."""

import struct

import numpy as np

# By SU's names: the first byte in the standard, and the type.
FIELDS = {"fldr": (9, "i"), "trid": (29, "h"), "offset": (37, "i"), "gelev": (41, "i"), "selev": (45, "i"), "sdepth": (49, "i"),
          "scalel": (69, "h"), "scalco": (71, "h"), "sx": (73, "i"), "sy": (77, "i"), "gx": (81, "i"), "gy": (85, "i"),
          "delrt": (109, "h"), "ns": (115, "H"), "dt": (117, "H"), "d1": (181, "f"), "f1": (185, "f"), "unit": (203, "h"),
          "scalt": (215, "h")}
EXTENSION = {"fldr": (17, "q"), "gelev": (33, "d"), "gdepth": (41, "d"), "selev": (49, "d"), "sdepth": (57, "d"), "sx": (97, "d"),
             "sy": (105, "d"), "gx": (113, "d"), "gy": (121, "d"), "offset": (129, "d"), "dt": (145, "d"), "blocks": (157, "H")}


def packed(fields, values, order, size=240):
    header = bytearray(size)
    for name, value in values.items():
        byte, kind = fields[name]
        struct.pack_into(order + kind, header, byte - 1, value if kind in "fd" else round(value))
    return header


def contents(headers, samples=None, revision=None, order="<", extensions=None, binary=(), texts=b""):
    """SU, or SEG-Y of a `revision` such as (2, 1). `binary` has further fields of its header, as {(byte, type): value}."""
    samples = np.ones((len(headers), 20)) if samples is None else np.asarray(samples)
    data = b""
    if revision:
        own = {(3217, "H"): headers[0].get("dt", 4000), (3221, "H"): samples.shape[1], (3225, "h"): 5, (3501, "B"): revision[0],
               (3502, "B"): revision[1], (3507, "H" if revision[1] else "I"): bool(extensions), **dict(binary)}
        data = packed({key: key for key in own}, own, order, 3600) + texts
    for number, header in enumerate(headers):
        data += packed(FIELDS, {"ns": samples.shape[1], "dt": 4000, **header}, order)
        if extensions:
            data += packed(EXTENSION, extensions[number], order, 232) + b"SEG00001"
        data += samples[number].astype(order + "f4").tobytes()
    return bytes(data)


def in_convention(name, source, receiver, per_metre):
    """The header and the extension with which a writer states these x, y and depths."""
    (sx, sy, sz), (gx, gy, gz) = source, receiver
    lengths = {"sx": sx, "sy": sy, "gx": gx, "gy": gy, "sdepth": sz, "gelev": -gz}
    lengths |= {"below a surface": {"selev": 7, "sdepth": sz + 7}, "own elevation": {"selev": -sz, "sdepth": 0},
                "fdelmodc": {"selev": -sz}, "depths": {"selev": sz, "sdepth": 0, "gelev": gz},
                "depths twice": {"selev": sz, "gelev": gz}, "DENISE": {"sy": sz, "gy": gz, "gelev": gz},
                "no receivers": {"gx": 0}, "no sources": {"sx": 0}}.get(name, {})
    offset = (per_metre * np.hypot(gx - sx, gz - sz) if name == "DENISE" else 0 if name == "no offsets" else
              np.copysign(np.hypot(gx - sx, gy - sy), gx - sx))
    if name == "extension":
        return {"offset": offset, **lengths}, lengths
    scalar = -per_metre if per_metre > 1 else 1
    return {"offset": offset, "scalel": scalar, "scalco": scalar, **{key: per_metre * v for key, v in lengths.items()}}, {}


def write_gathers(path, rows, dt, delay):
    """Rows of (record, source, receiver, samples or None for a dead trace) in 2D. A name in .su gets little-endian SU."""
    headers = [{"fldr": record, "trid": 1 + (samples is None), "delrt": 1000 * delay, "dt": round(1e6 * dt),
                **in_convention("no offsets", np.insert(source, 1, 0), np.insert(receiver, 1, 0), 100)[0]}
               for record, source, receiver, samples in rows]
    traces = [np.zeros(len(rows[0][3])) if samples is None else samples for *_, samples in rows]
    path.write_bytes(contents(headers, traces) if path.suffix == ".su" else contents(headers, traces, (0, 0), ">"))
