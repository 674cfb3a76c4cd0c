"""The medium, as numbers, arrays, formulas or materials."""

import copy
import os
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _model_output
from ._arrays import Reals as Reals, real_array as real_array
from ._arrays import complex_array, depth, fitted, plain_array, real_number, with_gaps
from ._calls import library, warn
from ._complex_values import (MATERIALS, PHASES, Materials, checked_materials, has_complex_values, materials_at, polar,
                              real_or_complex)
from ._files import Path, format_of
from ._options import DEFAULTS, Values, as_text, keywords_of, parameters_of, values_of
from .errors import InputError
from .line import Line
from .voxels import Voxels, affine_of

if TYPE_CHECKING:
    from .report import Report

SECTIONS = {"speed": "Medium/Wave speed", "density": "Medium/Density", "quality": "Medium/Quality factor",
            "attenuation": "Medium/Attenuation", "epsilon": "Medium/Epsilon", "delta": "Medium/Delta", "tilt": "Medium/Tilt",
            "azimuth": "Medium/Azimuth", "shear_speed": "Medium/Shear speed", "shear_quality": "Medium/Shear quality factor",
            "shear_attenuation": "Medium/Shear attenuation", "gamma": "Medium/Gamma"}
LOSSES, ANGLES = ("quality", "attenuation", "shear_quality", "shear_attenuation"), ("tilt", "azimuth")
# These may be zero or negative. A change by the number given is about as strong as one of the speed by all of itself.
SIGNED = {"epsilon": 1.0, "delta": 1.0, "tilt": 400.0, "azimuth": 400.0, "gamma": 1.0}
# The names in a netCDF file that differ from those here, and the units that do not depend on the medium.
VARIABLES = {"speed": "vp", "shear_speed": "vs", "density": "rho", "quality": "q", "shear_quality": "qs"}
UNITS = {"speed": "m/s", "shear_speed": "m/s", "density": "kg/m^3", "tilt": "degrees", "azimuth": "degrees"}
# The keywords that say how the loss depends on the frequency.
LAW = {"attenuation_unit": "Medium/Attenuation/Unit", "exponent": "Medium/Attenuation/Exponent",
       "reference_frequency": "Medium/Reference frequency"}


@dataclass(frozen=True, eq=False)
class Grid:
    """A property on a grid of its own. The spacing and the origin are x, (y,) z."""

    values: Reals
    spacing: tuple[float, ...]
    origin: tuple[float, ...]

    def __post_init__(self) -> None:
        if not isinstance(self.values, np.ndarray):
            values, gaps = with_gaps(self.values, "Grid: values", float)
            object.__setattr__(self, "values", np.ma.MaskedArray(values, gaps) if gaps.any() else values)
        if self.values.ndim not in (2, 3) or self.values.size == 0:
            raise InputError(f"Grid: its values have two axes or three, but their shape is {self.values.shape}.")
        for name in ("spacing", "origin"):
            given = getattr(self, name)
            numbers = _per_axis(given, self.values.ndim, f"Grid: {name}")
            # Whole numbers stay so, since checkpoints of format 1 know a grid by their text.
            if depth(given) == 1 and len(given) == len(numbers):
                numbers = tuple(int(own) if isinstance(own, (int, np.integer)) else real for own, real in zip(given, numbers))
            object.__setattr__(self, name, numbers)

    @property
    def upper(self) -> tuple[float, ...]:
        """For values that are indexed z, (y,) x."""
        return tuple(start + step * (n - 1) for start, step, n in zip(self.origin, self.spacing, self.values.shape[::-1]))


Property = Union[ArrayLike, Grid, Mapping[Any, complex], "os.PathLike[str]", Callable[[float], Any], None]


def _per_axis(values: Any, dimension: int, name: str) -> tuple[float, ...]:
    numbers = real_array(values, name)
    if numbers.size not in (1, dimension):
        raise InputError(f"{name} has {numbers.size} values, but the arrays have {dimension} axes.")
    return tuple(fitted(numbers, (dimension,), name).tolist())


def _is_function(value: Any) -> bool:
    return callable(value) and not hasattr(value, "shape")


def _own_copy(value: Property, name: str) -> Any:
    """Of a property, whose arrays are checked."""
    numbers = real_or_complex if name in PHASES else real_array
    if isinstance(value, Grid):
        return Grid(numbers(value.values, SECTIONS[name]), value.spacing, value.origin)
    if name in PHASES and _is_function(value):
        return value
    if isinstance(value, Mapping):
        as_text(value, SECTIONS[name])
        return dict(value)
    return value if value is None or isinstance(value, (str, _Stated)) else numbers(value, SECTIONS[name])


def _stretched(array: Reals, shape: tuple[int, ...]) -> Optional[Reals]:
    """With its axes of length one as long as the shape's; None if it does not fit. Fewer axes could mean any."""
    if array.ndim != len(shape) or any(own not in (1, length) for own, length in zip(array.shape, shape)):
        return None
    return array if array.shape == shape else np.broadcast_to(array, shape).copy()


def require_real(medium: Any, what: str) -> None:
    if isinstance(medium, Medium) and medium.is_complex:
        raise InputError(f"Medium: {what} do not go with a speed or a density that is complex or depends on the frequency. Give "
                         "the loss as a quality or an attenuation.")


def check_name(name: str) -> None:
    if not isinstance(name, str) or name not in SECTIONS:
        raise InputError(f"{name!r} is none of the properties: {', '.join(SECTIONS)}.")


def _is_file(value: Any) -> bool:
    """A name with an extension is no formula, even if there is no such file. 1.e3 is a number."""
    return isinstance(value, os.PathLike) or (
        isinstance(value, str) and (os.path.isfile(value) or bool(re.search(r"\w\.(?![eEdD]\d+$)[A-Za-z]\w*$", value))))


def _blames_dimension(error: InputError) -> bool:
    return bool(re.search(r"Dimension is \d|\b\dD (run|model)\b|is no order of", str(error)))


def _warn_of_radians(name: str, held: Any) -> None:
    if isinstance(held, Grid) and 0 < np.nanmax(np.abs(held.values)) <= 1.001 * np.pi * (1 + ANGLES.index(name)):
        warn(f"the {name} is taken in degrees, but its values are as small as radians. If they are radians, convert them with "
             "numpy.degrees.")


class Medium:
    """The wave speed, and optionally the density, either the quality factor Q or the attenuation, the anisotropy and the shear.

    Each is a number, an array of samples `spacing` apart from `origin` on, a formula in x, (y,) z, a model file, a Grid, or a
    dictionary of a mesh's materials. Arrays are indexed z, (y,) x, unless `axes` says otherwise, as "xz" does; gradients and
    fields follow that order. An axis of length one is broadcast against the other arrays. The domain is the grid's extent, or
    else a box round the survey; `lower_corner` and `upper_corner`, in the calls that solve, state another.

    The attenuation is in `attenuation_unit`, such as "dB/cm", and so are gradients by it. It goes with the frequency to the
    `exponent`. With a `reference_frequency`, at which the values hold, the speed disperses as causality asks.

    `epsilon` and `delta` are Thomsen's parameters, and the speed is then that along the axis of symmetry. That axis is
    (sin t cos a, sin t sin a, cos t), for the `tilt` t and the `azimuth` a in degrees.

    Where the `shear_speed` is positive the medium is an elastic solid, and where it is zero a fluid. Its shear waves have the
    loss of its P waves, unless they have a `shear_quality` or a `shear_attenuation`. A solid may also have Thomsen's `gamma`.

    In a fluid the speed and the density may be complex, with Im c < 0 and Im rho > 0 for a loss. Either may also be a function of
    the frequency in Hz that returns a number or an array. `complex_materials` is a dictionary from a place, which is a material
    or a condition such as "z > 0.9", to a law: a text such as "miki(10000)", a table's file, a complex speed and density, or a
    function of the frequency that returns those two.
    """

    # That of the inversion which returned this medium.
    report: Optional["Report"] = None
    # The voxels of the NIfTI file that it was read from.
    voxels: Optional[Voxels] = None
    # Whether it is the scan of a body in water, which a call crops to its beam.
    is_scan = False
    # By property, the headers of the SEG-Y or SU files that it was read from.
    _sources: Mapping[str, _model_output.ModelHeaders] = {}
    # The checksums of a scan's properties as they were read, and their values on its own voxels.
    _tissues: Optional[tuple[dict[str, Any], dict[str, NDArray[np.float32]]]] = None
    _materials: Materials = ""
    # The spacing and the origin of the arrays that a function of the frequency returns.
    _placing: tuple[Any, Any] = None, None

    def __init__(self, speed: Property, spacing: Optional[ArrayLike] = None, *, density: Property = None,
                 quality: Property = None, origin: Optional[ArrayLike] = None, axes: Optional[str] = None,
                 attenuation: Property = None, attenuation_unit: Optional[str] = None, exponent: Optional[float] = None,
                 reference_frequency: Optional[float] = None, epsilon: Property = None, delta: Property = None,
                 tilt: Property = None, azimuth: Property = None, shear_speed: Property = None, shear_quality: Property = None,
                 shear_attenuation: Property = None, gamma: Property = None,
                 complex_materials: Optional[Materials] = None) -> None:
        given: dict[str, Any] = dict(zip(SECTIONS, (speed, density, quality, attenuation, epsilon, delta, tilt, azimuth,
                                                    shear_speed, shear_quality, shear_attenuation, gamma)))
        law: dict[str, Any] = dict(zip(LAW, (attenuation_unit, exponent, reference_frequency)))
        self._law = values_of(law, LAW)
        if speed is None:
            raise InputError("Medium/Wave speed: give a number, an array, a formula or a file.")
        self.axes = None if axes is None else as_text(axes, "Medium: axes").lower() or None
        if self.axes and sorted(self.axes) not in (["x", "z"], ["x", "y", "z"]):
            raise InputError(f"Medium: axes={axes!r} is no order of x and z, or of x, y and z.")
        self._held: dict[str, Any] = {}
        if any(map(_is_file, given.values())):
            if any(depth(value) > 0 or isinstance(value, (Grid, Mapping, complex)) or callable(value)
                   for value in given.values()):
                raise InputError("Medium: a file cannot be combined with an array, a complex number or a function. "
                                 "Read the file first, and then use replace().")
            keys: dict[str, Any] = {name: value if value is None else {"file" if _is_file(value) else "expression": value}
                                    for name, value in given.items()}
            read = Medium.read(keys.pop("speed"), spacing=spacing, origin=origin, axes=axes, **keys, **law)
            vars(self).update(vars(read), _materials=checked_materials(complex_materials))
            return
        self._materials, self._placing = checked_materials(complex_materials), copy.deepcopy((spacing, origin))
        self._hold({name: _own_copy(value, name) for name, value in given.items()}, spacing, origin)
        for name in ANGLES:
            _warn_of_radians(name, self._held[name])

    def _hold(self, given: dict[str, Any], spacing: Any, origin: Any) -> None:
        arrays = {name: value for name, value in given.items() if isinstance(value, np.ndarray) and value.ndim > 0}
        grids = {name: value for name, value in given.items() if isinstance(value, Grid)}
        shapes = [array.shape for array in [*arrays.values(), *(grid.values for grid in grids.values())]]
        if any(len(shape) not in (2, 3) or len(shape) != len(shapes[0]) or 0 in shape for shape in shapes):
            raise InputError(f"Medium: arrays have two axes or three, but the shapes are {', '.join(map(str, shapes))}.")
        widest = tuple(int(max(lengths)) for lengths in zip(*(array.shape for array in arrays.values())))
        given = {**given, **{name: _stretched(array, widest) for name, array in arrays.items()}}
        if any(given[name] is None for name in arrays):
            raise InputError(f"Medium: the arrays differ in shape: {', '.join(f'{n} {a.shape}' for n, a in arrays.items())}.")
        steps = real_array(() if spacing is None else spacing, "Medium: spacing").size
        self.dimension: Optional[int] = len(shapes[0]) if shapes else steps if steps > 1 else None
        if self.axes and self.dimension not in (None, len(self.axes)):
            raise InputError(f"Medium: axes={self.axes!r} do not fit {self.dimension} dimensions.")
        if arrays and spacing is None:
            raise InputError("Medium: an array needs its spacing, in metres.")
        if self.dimension not in (None, 2, 3):
            raise InputError(f"Medium: spacing has {steps} values, but there are two axes or three.")
        self._held = {name: value if not isinstance(value, np.ndarray) else value.item() if value.ndim == 0 else
                      Grid(value, _per_axis(spacing, value.ndim, "Medium: spacing"),
                           _per_axis(0 if origin is None else origin, value.ndim, "Medium: origin"))
                      for name, value in given.items()}

    @classmethod
    def read(cls, speed: Any, *, density: Any = None, quality: Any = None, attenuation: Any = None,
             dimension: Optional[int] = None, epsilon: Any = None, delta: Any = None, tilt: Any = None, azimuth: Any = None,
             shear_speed: Any = None, shear_quality: Any = None, shear_attenuation: Any = None, gamma: Any = None,
             **keys: Any) -> "Medium":
        """From model files of any format that the program reads, as arrays indexed z, (y,) x in SI units and degrees.

        `keys` are a property's parameters, such as samples, spacing, axes, dataset or unit. They describe every file, but the
        unit is the speeds'. A property may also be a dictionary of its own keys with a "file", a number or a formula.
        """
        domain = {name: keys.pop(name, None) for name in ("lower_corner", "upper_corner")}
        files: dict[str, dict[str, Any]] = {}
        values = values_of(domain) | values_of({name: keys.pop(name, None) for name in LAW}, LAW)
        for name, value in zip(SECTIONS, (speed, density, quality, attenuation, epsilon, delta, tilt, azimuth,
                                          shear_speed, shear_quality, shear_attenuation, gamma)):
            private = {"speed": (), "shear_speed": ("materials",)}.get(name, ("unit", "materials"))
            common = {key: entry for key, entry in keys.items() if key not in private}
            is_path = isinstance(value, os.PathLike) or (isinstance(value, str) and (name == "speed" or _is_file(value)))
            own = {**common, **value} if isinstance(value, Mapping) else {**common, "file": value} if is_path else {
                "expression": value}
            values |= values_of(own, keywords_of(SECTIONS[name] + "/"))
            files |= {name: own} if own.get("file") else {}
        stated = [np.size(entry) for entry in (*map(keys.get, ("samples", "spacing")), *domain.values()) if np.ndim(entry) > 0]
        refusals = []
        for count in [dimension] if dimension else stated[:1] or [2, 3]:
            per_axis = {path: ", ".join([value] * count) for path, value in values.items()
                        if path.endswith(("/Spacing", "/Origin")) and len(value.split()) == 1 and "," not in value}
            try:
                medium = cls.of_parameters({**values, **per_axis, "Dimension": str(count)})[0]
                medium._sources = {name: found for name, own in files.items()
                                   if (found := _model_output.ModelHeaders.of({**own, **domain, "dimension": count}))}
                return medium
            except InputError as error:
                # Any other fault shows that the files have this dimension.
                if not _blames_dimension(error):
                    raise
                refusals.append(error)
        if len({str(error).partition(": ")[0] for error in refusals}) > 1:
            raise InputError(f"Medium: no dimension fits all that is given. In 2D, {refusals[0]} In 3D, {refusals[1]}")
        raise refusals[0]

    @classmethod
    def from_ct(cls, file: Path, mapping: Union[str, Path, ArrayLike] = "k-wave", *, scale: Optional[ArrayLike] = None,
                exponent: Optional[float] = None, shear: bool = False, air: bool = True) -> "Medium":
        """From a CT scan in NIfTI, with any affine. Positions are the scanner's, in metres, and the arrays run along its axes.

        mapping   "k-wave", "aubry2003" or "aubry2022"; or rows of the scan's value, the speed, the density and the attenuation
                  in dB/cm at 1 MHz, and perhaps a shear speed and its attenuation. The rows may be an array or a text file.
        scale     The slope and the intercept that take the scan's values to those of the mapping.
        exponent  The power of the frequency with which the attenuation grows; by default the mapping's, or 1.
        shear     Whether the bone is an elastic solid.
        air       Whether the air within the head stays air. That round it is always replaced by water.
        """
        keys = {"file": file, "mapping": mapping, "scale": scale, "exponent": exponent, "shear": shear, "air": air}
        return cls._of_ct(values_of(keys, keywords_of("Medium/CT/")))

    @classmethod
    def _of_ct(cls, values: Values) -> "Medium":
        with library():
            scan = _core.scan_of_ct(parameters_of({**values, "Dimension": "3"}).job(0))
            voxels = Voxels.of_core(scan.voxels)
            corners = voxels.position(np.indices((2, 2, 2)).reshape(3, -1).T * (np.array(voxels.shape) - 1))
            upright = scan.resampled(_core.Box(corners.min(axis=0).tolist(), corners.max(axis=0).tolist()), affine_of(np.eye(4)))
        medium = cls(1.0, attenuation_unit="dB/cm/MHz", exponent=scan.exponent).of_scan(upright)
        medium.voxels, medium.is_scan = voxels, True
        medium._tissues = medium._checksums(), {key.name: np.array(values) for key, values in scan.take_properties().items()}
        return medium

    def _checksums(self) -> dict[str, Any]:
        return {name: (zlib.crc32(np.ascontiguousarray(held.values).data), held.spacing, held.origin) if isinstance(held, Grid)
                else held for name, held in self._held.items()}

    def tissues(self) -> Optional[dict[str, NDArray[np.float32]]]:
        """Internal. The properties of a scan on its own voxels, in the library's order, unless they have been changed since."""
        return self._tissues[1] if self._tissues and self._tissues[0] == self._checksums() else None

    def of_scan(self, scan: _core.Scan) -> "Medium":
        """Internal. With this medium's law of attenuation, and the properties of a scan along the axes, which it empties."""
        voxels = Voxels.of_core(scan.voxels)
        spacing, origin = tuple(np.diag(voxels.affine)[:3].tolist()), tuple(voxels.affine[:3, 3].tolist())
        medium = Medium(1.0)
        medium._hold({**dict.fromkeys(SECTIONS), **{
            key.name: Grid(np.array(values, float).reshape(voxels.shape[::-1]), spacing, origin)
            for key, values in scan.take_properties().items()}}, None, None)
        medium._law = self._law
        return medium

    @classmethod
    def of_parameters(cls, values: Values) -> tuple["Medium", _core.Box]:
        """Internal. Also gives the domain, which for a scan is empty."""
        if values.get("Medium/CT/File"):
            return cls._of_ct(values), _core.Box()
        given: dict[str, Any] = {}
        law = {path: values[path] for path in LAW.values() if values.get(path)}
        phases = tuple(section + "/" for _, section in PHASES.values())
        law |= {path: text for path, text in values.items() if path.startswith(phases) and text != DEFAULTS[path]}
        materials = values.get(MATERIALS, "")
        # Complex values may refer to the labels of a mask, which must then stay one.
        keeps_labels = materials or any(path.startswith(phases) for path in law)
        with library():
            job = parameters_of(values).job(0)
            simulation = _core.Simulation(job, None)
            for name, section in SECTIONS.items():
                lattice, unit = simulation.grids().get(section, (None, ""))
                texts = {path[len(section):]: text for path, text in values.items()
                         if path.startswith(section + "/") and path not in LAW.values()}
                if lattice and name == "attenuation":
                    law[LAW["attenuation_unit"]] = unit
                if lattice and name == "shear_attenuation" and law.setdefault(LAW["attenuation_unit"], unit) != unit:
                    raise InputError(f"{section}: in Python it needs the unit of the attenuation, but it is in {unit}.")
                has_materials = values.get("Domain/Mesh file") or values.get("Domain/Interfaces")
                if lattice and not (texts.get("/Materials") and has_materials) and not (keeps_labels and (
                        texts.get("/Materials") or not texts.get("/File"))):
                    spacing, origin = lattice.spacing[:job.dimension], lattice.origin[:job.dimension]
                    shape = lattice.shape[:job.dimension]
                    array = np.array(simulation.grid_values(_core.Property.__members__[name]), float).reshape(shape[::-1])
                    if name in (*LOSSES, "shear_speed"):
                        # These stand for no loss, and for a fluid.
                        array[array < 2e-14], array[array > 0.999e12] = 0, np.inf
                    given[name] = Grid(array, tuple(spacing), tuple(origin))
                elif texts.get("/Materials") or texts.get("/Unit"):
                    given[name] = _Stated(texts)
                else:
                    given[name] = _number_or_formula(texts.get("/Expression", ""))
            domain, voxels = simulation.domain, simulation.voxels()
        medium = cls(1.0)
        medium._hold(given, None, None)
        medium.dimension, medium._law, medium.voxels = job.dimension, law, Voxels.of_core(voxels) if voxels else None
        medium._materials = materials
        return medium, domain

    @property
    def speed(self) -> Any:
        """As it was given; an array is this medium's own copy."""
        return self["speed"]

    @property
    def density(self) -> Any:
        return self["density"]

    @property
    def quality(self) -> Any:
        return self["quality"]

    @property
    def attenuation(self) -> Any:
        return self["attenuation"]

    @property
    def epsilon(self) -> Any:
        return self["epsilon"]

    @property
    def delta(self) -> Any:
        return self["delta"]

    @property
    def tilt(self) -> Any:
        return self["tilt"]

    @property
    def azimuth(self) -> Any:
        return self["azimuth"]

    @property
    def shear_speed(self) -> Any:
        return self["shear_speed"]

    @property
    def shear_quality(self) -> Any:
        return self["shear_quality"]

    @property
    def shear_attenuation(self) -> Any:
        return self["shear_attenuation"]

    @property
    def gamma(self) -> Any:
        return self["gamma"]

    def __getitem__(self, name: str) -> Any:
        check_name(name)
        held = self._held.get(name)
        return held.values if isinstance(held, Grid) else held

    def grid(self, name: Optional[str] = None) -> Optional[Grid]:
        """That of a property, or else the first there is, with its values indexed z, (y,) x."""
        for held in [self._held.get(name)] if name else self._held.values():
            if isinstance(held, Grid):
                return Grid(self.to_usual_order(held.values), held.spacing, held.origin)
        return None

    @property
    def spacing(self) -> Optional[tuple[float, ...]]:
        grid = self.grid()
        return grid.spacing if grid else None

    @property
    def origin(self) -> Optional[tuple[float, ...]]:
        grid = self.grid()
        return grid.origin if grid else None

    def wavelength(self, frequencies: ArrayLike) -> float:
        """Of the slower waves, at the highest of the frequencies; zero for a speed that is no array or number."""
        speed = np.percentile(np.abs(self.speed), 10) if isinstance(self.speed, (np.ndarray, float, complex)) else 0
        if isinstance(self.shear_speed, (np.ndarray, float)) and (shears := np.extract(self.shear_speed, self.shear_speed)).size:
            speed = np.percentile(shears, 10)
        hertz = np.abs(complex_array(frequencies, "the frequencies"))
        if hertz.size == 0:
            raise InputError("a wavelength needs a frequency.")
        return float(speed / hertz.max())

    def frozen(self) -> "Medium":
        """A copy whose arrays cannot be written to."""
        other = self.replace()
        for held in other._held.values():
            if isinstance(held, Grid):
                held.values.setflags(write=False)
        return other

    def replace(self, **properties: Property) -> "Medium":
        """A copy with other values for some of the properties. Arrays keep the spacing and the origin."""
        for name in properties:
            check_name(name)
        given = {name: _own_copy(value, name) for name, value in {**self._held, **properties}.items()}
        for name in properties:
            array, grid = given[name], self.grid(name) or self.grid()
            if grid and isinstance(array, np.ndarray) and array.ndim > 0:
                shape = self.from_usual_order(grid.values).shape
                if (values := _stretched(array, shape)) is None:
                    raise InputError(f"{SECTIONS[name]}: the new array's shape is {array.shape}, but the grid's is {shape}.")
                given[name] = Grid(values, grid.spacing, grid.origin)
        other = Medium(1.0, axes=self.axes)
        other._hold(given, None, None)
        other.dimension, other._law, other._sources = other.dimension or self.dimension, self._law, self._sources
        other.voxels, other.is_scan, other._materials, other._placing = self.voxels, self.is_scan, self._materials, self._placing
        other._tissues = self._tissues
        return other

    @property
    def has_functions(self) -> bool:
        """Whether some of its values are Python's functions of the frequency."""
        laws = self._materials.values() if isinstance(self._materials, Mapping) else ()
        return any(map(_is_function, (*self._held.values(), *laws)))

    @property
    def is_complex(self) -> bool:
        """Whether its speed or its density may be complex, or depend on the frequency."""
        return (bool(self._materials) or self.has_functions or any(has_complex_values(self[name]) for name in PHASES)
                or any(path.startswith(section) for path in self._law for _, section in PHASES.values()))

    def at(self, frequency: float) -> "Medium":
        """The medium with the values that its functions return for this frequency, in Hz."""
        if not self.has_functions:
            return self
        hertz, other = real_number(frequency, "the frequency"), copy.copy(self)
        other._hold({name: _own_copy(held(hertz), name) if _is_function(held) else held for name, held in self._held.items()},
                    *self._placing)
        other.dimension, other._materials = other.dimension or self.dimension, materials_at(self._materials, hertz)
        if other.has_functions or any(other[name] is None and self[name] is not None for name in PHASES):
            raise InputError("Medium: a function of the frequency must return a number or an array.")
        return other

    def write(self, file: Path, name: Optional[str] = None, *, values: Optional[ArrayLike] = None, format: Optional[str] = None,
              like: Optional["Medium"] = None, line: Optional[Line] = None) -> None:
        """Writes a property in SI units, as "segy", "su" or "netcdf"; by default the file's extension tells the `format`.

        SEG-Y and SU hold the property of this `name`, by default the speed, and netCDF all that are arrays. `values` on the
        property's grid, such as an image, are written in its place. The headers are those of the file that the property or else
        the speed was read from, in this medium or in one that it is `like`. With a `line`, new ones put a section on the map."""
        if name is not None and not isinstance(name, str):
            raise InputError("the second argument names a property. Give an array as values=.")
        kind, own = format_of(file, format), name or "speed"
        check_name(own)
        if not isinstance(like, (Medium, type(None))) or not isinstance(line, (Line, type(None))):
            raise TypeError("like takes a Medium, and line the Line of some Gathers.")
        grid = self.grid(own) or (self.grid() if isinstance(self[own], float) or values is not None else None)
        if grid is None:
            raise InputError(f"the {own} is no array, so there is nothing to write.")
        if self.is_complex and values is None:
            raise InputError("these formats hold no complex speed or density. Write a real part as values=.")
        given = self[own] if values is None else real_array(values, "values")
        if np.shape(given) not in ((), shape := self.from_usual_order(grid.values).shape):
            raise InputError(f"values: their shape is {np.shape(given)}, but the grid's is {shape}.")
        grid = Grid(self.to_usual_order(np.broadcast_to(given, shape)), grid.spacing, grid.origin)
        title = own if values is None else "image"
        if kind != "netcdf":
            sources = (like or self)._sources
            return _model_output.write_traces(file, kind, f"{title} {UNITS.get(title, '')}".strip(), grid,
                                              sources.get(own) or sources.get("speed"), line,
                                              lambda path, **keys: Medium.read(path, **keys).grid())
        others = {other: held for other in SECTIONS if (held := self.grid(other))} if name is None and values is None else {}
        units = {**UNITS, **{loss: self._law.get(LAW["attenuation_unit"], "") for loss in LOSSES if "attenuation" in loss}}
        _model_output.write_netcdf(file, {VARIABLES.get(key, key): (held, units.get(key, ""))
                                          for key, held in {**others, title: grid}.items()}, line)

    def is_same(self, other: "Medium") -> bool:
        def same(a: Any, b: Any) -> bool:
            if isinstance(a, Grid) and isinstance(b, Grid):
                return (a.spacing, a.origin) == (b.spacing, b.origin) and np.array_equal(a.values, b.values)
            return bool(a == b)
        return ((self.axes, self._law, self._materials) == (other.axes, other._law, other._materials)
                and all(same(self._held.get(name), other._held.get(name)) for name in SECTIONS))

    def _transposed(self, values: Any, is_back: bool) -> NDArray[Any]:
        array = values if isinstance(values, np.ndarray) else plain_array(values, "the array")
        if not self.axes or array.ndim == 0:
            return array
        if array.ndim != len(self.axes):
            raise InputError(f"the shape {array.shape} does not fit the medium's axes, {self.axes!r}.")
        order = [self.axes.index(axis) for axis in "zyx" if axis in self.axes]
        return array.transpose(np.argsort(order).tolist() if is_back else order)

    def to_usual_order(self, array: NDArray[Any]) -> NDArray[Any]:
        """From this medium's order of axes to z, (y,) x."""
        return self._transposed(array, False)

    def from_usual_order(self, array: NDArray[Any]) -> NDArray[Any]:
        return self._transposed(array, True)

    def values(self) -> Values:
        """Internal. The parameters that describe it."""
        values = {**self._law, **({MATERIALS: as_text(self._materials, MATERIALS)} if self._materials else {})}
        for name, section in SECTIONS.items():
            held, grid = self._held.get(name), self.grid(name)
            texts: dict[str, Any] = {}
            if grid:
                texts = {"/Samples": grid.values.shape[::-1], "/Spacing": grid.spacing, "/Origin": grid.origin}
                texts |= {"/Unit": "degrees"} if name in ANGLES else {}
                if name == "shear_attenuation" and LAW["attenuation_unit"] in self._law:
                    texts["/Unit"] = self._law[LAW["attenuation_unit"]]
            elif isinstance(held, _Stated):
                texts = held.texts
            elif held is not None:
                texts["/Materials" if isinstance(held, Mapping) else "/Expression"] = held
            if name in PHASES and has_complex_values(self[name]):
                parts = {key: (text, text) if grid else polar(text) for key, text in texts.items()}
                texts = {key: modulus for key, (modulus, _) in parts.items()}
                values |= {PHASES[name][1] + key: as_text(phase) for key, (_, phase) in parts.items()}
            values |= {section + key: as_text(text) for key, text in texts.items()}
        return values

    def fill(self, job: _core.Job) -> None:
        """Internal. Gives a job the arrays."""
        for name in SECTIONS:
            if grid := self.grid(name):
                arrays = zip((name, PHASES[name][0]), polar(grid.values)) if np.iscomplexobj(grid.values) else [
                    (name, grid.values)]
                for key, array in arrays:
                    job.set_array(_core.Property.__members__[key], np.ascontiguousarray(array, np.float32).ravel())

    def __repr__(self) -> str:
        def brief(value: Any) -> str:
            return f"{value.shape} from {value.min():g} to {value.max():g}" if isinstance(value, np.ndarray) else repr(value)
        parts: Sequence[str] = [f"{name}={brief(self[name])}" for name in SECTIONS if self[name] is not None]
        materials = f", complex_materials={self._materials!r}" if self._materials else ""
        return f"Medium({', '.join(parts)}, spacing={self.spacing}{materials})"


@dataclass(frozen=True)
class _Stated:
    """A property that only its parameters can describe."""

    texts: dict[str, str]


def _number_or_formula(text: str) -> Union[float, str, None]:
    try:
        return float(text)
    except ValueError:
        return text or None
