"""The 240 bytes of a trace's header in SEG-Y and SU, with Seismic Unix's names for the fields; and SEG-Y's file header."""

from typing import Any, Literal, Sequence

import numpy as np
from numpy.typing import NDArray

from ._arrays import Reals

Headers = NDArray[Any]
ByteOrder = Literal[">", "<"]


def _fields(*groups: tuple[str, str]) -> list[tuple[str, str]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


# Bytes 1 to 180 mean the same in both formats.
COMMON = _fields(
    ("i4", "tracl tracr fldr tracf ep cdp cdpt"), ("i2", "trid nvs nhs duse"),
    ("i4", "offset gelev selev sdepth gdel sdel swdep gwdep"), ("i2", "scalel scalco"), ("i4", "sx sy gx gy"),
    ("i2", "counit wevel swevel sut gut sstat gstat tstat laga lagb delrt muts mute"), ("u2", "ns dt"),
    ("i2", "gain igc igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs hcs year day hour minute "
           "sec timbas trwf grnors grnofr grnlof gaps otrav"))
LAYOUTS = {
    "segy": np.dtype(COMMON + _fields(
        ("i4", "cdpx cdpy iline xline sp"), ("i2", "scalsp trunit"), ("i4", "tdcm"), ("i2", "tdcp tdunit triden scalt stype"),
        ("i2", "sedv sedx sedi"), ("i4", "smm"), ("i2", "sme smunit"), ("i4", "unass1 unass2"))),
    "su": np.dtype(COMMON + _fields(
        ("f4", "d1 f1 d2 f2 ungpow unscale"), ("i4", "ntr"),
        ("i2", "mark shortpad " + " ".join(f"unass{i}" for i in range(1, 15)))))}
HEADER_BYTES = 240
assert all(layout.itemsize == HEADER_BYTES for layout in LAYOUTS.values())
# The times in milliseconds, to which SEG-Y's scalar for times applies.
TIMES = "sut gut sstat gstat tstat laga lagb delrt muts mute".split()
LARGEST_SHORT, LARGEST_UNSIGNED_SHORT, LARGEST_LONG = 2**15 - 1, 2**16 - 1, 2**31 - 1

# The codes of traces: of dead ones, of "other" ones, with which strains are written, of pressure data, and of the geophones
# along the axes. Then the codes of the units Pa, m, m/s and m/s^2.
DEAD, OTHER, PRESSURES, GEOPHONES = 2, -1, [0, 1, 11], {12: "z", 13: "y", 14: "x"}
PASCAL, MOTIONS, ACCELERATION = 1, {5: "u", 6: "v"}, 7

TEXT_BYTES, TEXT_LINES, TEXT_WIDTH, FILE_HEADER_BYTES = 3200, 40, 80, 3600
# The fields of the binary header, by their first byte, counted from 1.
BINARY = {"traces_per_gather": (3213, "u2"), "interval": (3217, "u2"), "samples": (3221, "u2"), "format": (3225, "i2"),
          "sorting": (3229, "i2"), "length_unit": (3255, "i2"), "long_samples": (3269, "u4"), "long_interval": (3273, "f8"),
          "byte_order": (3297, "u4"), "major": (3501, "u1"), "minor": (3502, "u1"), "has_fixed_length": (3503, "i2"),
          "extended_texts": (3505, "i2"), "extra_headers": (3507, "u4"), "traces": (3513, "u8"), "first_trace": (3521, "u8"),
          "trailers": (3529, "i4")}
IEEE_FLOATS, METRES, FEET, BYTE_ORDER_MARK = 5, 1, 2, 0x01020304


def converted(headers: Headers, format: str) -> Headers:
    """A copy in the layout of a format. Fields that it lacks are lost."""
    if headers.dtype == LAYOUTS[format]:
        return headers.copy()
    result = np.zeros(headers.shape, LAYOUTS[format])
    for name, _ in COMMON:
        result[name] = headers[name]
    return result


def scaled(values: NDArray[Any], scalars: NDArray[Any]) -> Reals:
    """A positive scalar multiplies, a negative one divides, and zero counts as one."""
    sizes = np.maximum(np.abs(scalars.astype(float)), 1)
    return np.where(scalars < 0, values / sizes, values * sizes)


def put_lengths(headers: Headers, scalar: str, lengths: dict[str, Any]) -> None:
    """With the finest scalar, from 0.1 mm up, under which they all fit."""
    largest = max(float(np.abs(values).max(initial=0)) for values in lengths.values())
    power = next((power for power in range(4, -4, -1) if largest * 10.0**power <= LARGEST_LONG), -4)
    headers[scalar] = -10**power if power > 0 else 10**-power
    for name, values in lengths.items():
        headers[name] = np.round(values * 10.0**power)


class FileHeader:
    """SEG-Y's textual, binary and extended textual headers, in the byte `order` ">" or "<"."""

    def __init__(self, stored: bytes, order: ByteOrder) -> None:
        self.bytes, self.order = np.frombuffer(stored, np.uint8).copy(), order

    @classmethod
    def new(cls, lines: Sequence[str]) -> "FileHeader":
        """Of revision 1, for lengths in metres."""
        rows = [*lines, *[""] * (TEXT_LINES - 2 - len(lines)), "SEG Y REV1", "END TEXTUAL HEADER"]
        text = "".join(f"C{number:2} {row}"[:TEXT_WIDTH].ljust(TEXT_WIDTH) for number, row in enumerate(rows, 1))
        header = cls(text.encode("cp037", "replace").ljust(FILE_HEADER_BYTES, b"\0"), ">")
        header.put(length_unit=METRES, major=1, has_fixed_length=1)
        return header

    def _field(self, name: str) -> NDArray[Any]:
        byte, kind = BINARY[name]
        return self.bytes[byte - 1:byte - 1 + int(kind[1])].view(self.order + kind)

    def __getitem__(self, name: str) -> Any:
        return self._field(name)[0]

    def put(self, **values: float) -> None:
        for name, value in values.items():
            self._field(name)[0] = value

    @property
    def revision(self) -> int:
        """Some writers store its two bytes as one number, which swaps them. Revision 0 leaves them to the writer."""
        major, minor = int(self["major"]), int(self["minor"])
        major, minor = (minor, major) if major == 0 or (major, minor) == (1, 2) else (major, minor)
        return major if major <= 2 and minor <= 9 else 0

    def raise_to(self, revision: int) -> None:
        if self.revision >= revision:
            return
        if revision == 2:
            self.bytes[BINARY["long_samples"][0] - 9:BINARY["byte_order"][0] + 3] = 0
            self.put(extra_headers=0, first_trace=0, byte_order=BYTE_ORDER_MARK)
        self.put(major=revision, minor=0, has_fixed_length=1, extended_texts=(len(self.bytes) - FILE_HEADER_BYTES) // TEXT_BYTES)

    def describe_traces(self, samples: int, microseconds: float) -> None:
        """They are IEEE floats. Revision 1 holds at most 32767 samples, a whole number of microseconds up to 32767 apart."""
        if max(samples, microseconds) > LARGEST_SHORT or not np.isclose(microseconds, round(microseconds), 1e-9, 0):
            self.raise_to(2)
        self.put(format=IEEE_FLOATS, samples=as_short(samples), interval=as_short(microseconds))
        if self.revision == 2:
            self.put(long_samples=samples, long_interval=microseconds, traces=0, trailers=0)

    @property
    def text(self) -> str:
        """The textual header, from EBCDIC or ASCII."""
        stored = self.bytes[:TEXT_BYTES].tobytes()
        text = stored.decode("cp037" if stored.count(b"\x40") > stored.count(b" ") else "latin-1").replace("\0", " ")
        return "\n".join(text[at:at + TEXT_WIDTH].rstrip() for at in range(0, TEXT_BYTES, TEXT_WIDTH)).rstrip()


def as_short(value: float) -> int:
    """Zero for what two bytes cannot hold."""
    return round(value) if round(value) <= LARGEST_UNSIGNED_SHORT else 0


def packed(headers: Headers, extensions: NDArray[np.uint8], samples: NDArray[Any], order: ByteOrder) -> bytes:
    """The bytes of traces [trace, sample], with their headers."""
    stored = headers.astype(headers.dtype.newbyteorder(order)).view(np.uint8).reshape(len(headers), HEADER_BYTES)
    return np.hstack([stored, extensions, np.ascontiguousarray(samples, order + "f4").view(np.uint8)]).tobytes()
