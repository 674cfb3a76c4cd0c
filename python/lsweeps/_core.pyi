from enum import Enum
from typing import Any, Callable, Optional, Sequence

from numpy.typing import NDArray

_Point = Sequence[float]
_Buffer = NDArray[Any]
_Change = tuple[dict[Property, _Buffer], list[list[complex]]]
_Gradient = tuple[dict[Property, Doubles], list[list[complex]]]

version: str
alarming_error: float
field_near_transducers: str

class Floats: ...
class Doubles: ...
class Complexes: ...
class ComplexFloats: ...

class Property(Enum):
    speed: int
    density: int
    quality: int
    attenuation: int
    epsilon: int
    delta: int
    shear_speed: int
    shear_quality: int
    shear_attenuation: int
    gamma: int
    tilt: int
    azimuth: int

class Shape(Enum):
    bowl: int
    piston: int

class Output(Enum):
    receivers: int
    scattered: int
    far_field: int
    field: int
    backscatter: int

class Job:
    dimension: int
    frequencies: list[float]
    damping: float
    accuracy: Optional[float]
    is_axisymmetric: bool
    steering: tuple[list[float], Optional[float]]
    def share(self, groups: int, /) -> None: ...
    def set_array(self, property: Property, values: _Buffer, /) -> None: ...

class Parameters:
    def __init__(self, values: dict[str, bytes], /) -> None: ...
    def job(self, frequency: int, /) -> Job: ...

class Box:
    lower: _Point
    upper: _Point
    def __init__(self, lower: _Point = ..., upper: _Point = ..., /) -> None: ...

class Lattice:
    shape: Sequence[int]
    origin: _Point
    spacing: _Point
    def __init__(self, shape: Sequence[int], origin: _Point, spacing: _Point, /) -> None: ...

class Firing:
    weight: complex
    delay: float
    dipole: Optional[_Point]
    is_force: bool
    moment: Optional[list[_Point]]
    def __init__(self, weight: complex, delay: float, dipole: Optional[_Point], is_force: bool,
                 moment: Optional[list[_Point]], /) -> None: ...

class Fibre:
    direction: _Point
    gauge_length: float
    joins_receivers: bool
    def __init__(self, direction: _Point, gauge_length: float, joins_receivers: bool, /) -> None: ...

class Transducer:
    def __init__(self, shape: Shape, position: _Point, direction: _Point, diameter: float, radius_of_curvature: float,
                 velocity: complex, hole_diameter: float, delay: float, /) -> None: ...
    def parts(self) -> tuple[Shape, _Point, _Point, float, float, complex, float, float]: ...

class Source:
    transducers: list[Transducer]
    moves_boundaries: bool
    aim: Optional[_Point]
    points: list[_Point]
    firings: list[Firing]
    expression: str
    plane_wave: Optional[_Point]
    receivers: Optional[list[int]]

class Survey:
    sources: list[Source]
    receivers: list[_Point]
    far_field_directions: list[_Point]
    finds_focus: bool
    wants_fields: bool
    wants_levels: bool
    wants_values_only: bool
    components: list[str]
    fibres: list[Fibre]
    focus_region: Box
    def part(self, first: int, solves: int, /) -> Survey: ...
    def confine(self, job: Job, simulation: Simulation, /) -> None: ...

class StoredTraces:
    is_su: bool
    is_big_endian: bool
    traces: int
    samples_per_trace: int
    def __init__(self, path: bytes, format: str, /) -> None: ...
    def file_header(self) -> bytes: ...
    def headers(self, numbers: list[int], /) -> bytes: ...
    def samples(self, numbers: list[int], /) -> Floats: ...

class Affine:
    columns: list[_Point]
    origin: _Point
    def __init__(self, columns: Sequence[_Point], origin: _Point, /) -> None: ...

class Voxels:
    shape: list[int]
    place: Affine
    space: int
    unit: float
    def __init__(self, shape: Sequence[int], place: Affine, space: int, unit: float, /) -> None: ...

class Focus:
    position: _Point
    amplitude: float
    widths: _Point
    is_at_edge: bool
    direction: _Point
    volume: float
    shift: float
    intensity: float
    flux: float

class Scan:
    bone_from: float
    air_below: float
    voxels: Voxels
    exponent: float
    def __init__(self, voxels: Voxels, properties: dict[Property, _Buffer], /) -> None: ...
    def take_properties(self) -> dict[Property, Floats]: ...
    def resampled(self, box: Box, to_scanner: Affine, /) -> Scan: ...

class Placement:
    to_scanner: Affine
    box: Box
    def __init__(self, to_scanner: Affine, box: Box, /) -> None: ...
    def in_frame(self, voxels: Voxels, /) -> Voxels: ...
    def in_scanner(self, focus: Focus, /) -> Focus: ...

class ElementPoints:
    points: list[_Point]
    areas: list[float]
    def __init__(self, elements: list[Transducer], job: Job, wavelength: float, /) -> None: ...
    def means(self, values: _Buffer, /) -> list[complex]: ...

class TraceSynthesis:
    step: float
    samples: int
    frequencies: list[float]
    def __init__(self, wavelet: _Buffer, step: float, samples: int, job: Job, survey: Survey, /) -> None: ...
    @staticmethod
    def of(job: Job, survey: Survey, /) -> TraceSynthesis: ...
    def is_too_late(self, source: int, /) -> bool: ...
    def adjust(self, frequency: int, job: Job, /) -> None: ...
    def traces(self, values: _Buffer, /) -> Floats: ...

class TraceErrors:
    worst: Optional[float]
    warning: Optional[str]
    def __init__(self, synthesis: TraceSynthesis, job: Job, /) -> None: ...
    def add(self, source: int, values: _Buffer, errors: list[float], traces: _Buffer, components: list[str], /) -> None: ...

class Plan:
    memory: float
    text: str

class Simulation:
    domain: Box
    def __init__(self, job: Job, comm: Optional[int], /) -> None: ...
    def grids(self) -> dict[str, tuple[Lattice, str]]: ...
    def voxels(self) -> Optional[Voxels]: ...
    def grid_values(self, property: Property, /) -> Floats: ...
    def part(self, comm: int, /) -> Simulation: ...
    def steered(self, source: Source, focus: _Point, speed: Optional[float], /) -> Source: ...
    def plan(self, frequency: float, survey: Survey, job: Job, cluster: Optional[Cluster], /) -> Plan: ...

class MeshUse:
    one_medium: MeshUse
    many_media: MeshUse
    adaptive: MeshUse

class Problem:
    plan: Plan
    shortfall: Optional[str]
    error_estimates: list[Optional[float]]
    has_refined_midway: bool
    def __init__(self, plan: Plan, use: MeshUse, /) -> None: ...
    def expose(self, survey: Survey, simulation: Simulation, has_fields: bool, voxels: Optional[Voxels], comm: Optional[int],
               take: Callable[..., None], /) -> None: ...
    def set_checking(self, checks: bool, /) -> None: ...
    def suits(self, other: Simulation, /) -> bool: ...
    def set_medium(self, other: Simulation, /) -> None: ...
    def solve(self, survey: Survey, output: Output, lattice: Optional[Lattice], comm: Optional[int],
              take: Callable[[int, Complexes, Lattice], None], component: str, /) -> None: ...

class Derivatives:
    def __init__(self, problem: Problem, survey: Survey, properties: set[Property], /) -> None: ...
    def born(self, change: _Change, /) -> list[Complexes]: ...
    def gradient(self, slope: Callable[[int, Complexes], _Buffer], /) -> _Gradient: ...
    def gauss_newton(self, change: _Change, weigh: Callable[[int, Complexes], _Buffer], /) -> _Gradient: ...

class LevelMeter:
    reference_pressure: float
    def __init__(self, simulation: Simulation, survey: Survey, reference: Optional[float], /) -> None: ...
    def levels(self, values: _Buffer, source: int, receivers: list[int], frequency: float, damping: float, /) -> Doubles: ...

class Cluster:
    def __init__(self, comm: int, /) -> None: ...
    def part(self, size: int, /) -> Cluster: ...

class Chore:
    def __init__(self, frequency: float, solves: int, /) -> None: ...

class Task:
    frequency: int
    first: int
    solves: int

def tasks_for(chores: list[Chore], dimension: int, groups: int, /) -> list[Task]: ...
def choose_groups(chores: list[Chore], simulation: Simulation, frequency: float, survey: Survey, job: Job,
                  cluster: Cluster, /) -> int: ...
def group_of(rank: int, ranks: int, groups: int, /) -> int: ...
def dispatch(all: int, own: int, groups: int, tasks: int, work: Callable[[int], bool], /) -> None: ...
def require_usable(handle: Optional[int], /) -> None: ...
def take_log() -> str: ...
def parameter_values(file: Optional[bytes], /) -> dict[str, bytes]: ...
def read_survey(job: Job, domain: Box, /) -> Survey: ...
def locate_traces(path: bytes, format: str, datum: float, elevations_are_depths: bool, trace_codes: list[int], drop_zeros: bool,
                  use_offsets: bool, takes_geophones: bool, /) -> tuple[float, Doubles]: ...
def has_room(bytes: float, comm: Optional[int], /) -> bool: ...
def read_volume(path: bytes, /) -> tuple[Voxels, Floats]: ...
def write_nifti(path: bytes, voxels: Voxels, values: _Buffer, description: bytes, /) -> None: ...
def set_focus_mask(survey: Survey, voxels: Voxels, values: _Buffer, to_mask: Affine, /) -> None: ...
def mechanical_index(amplitude: float, frequency: float, /) -> float: ...
def scan_of_ct(job: Job, /) -> Scan: ...
def place_survey(voxels: Voxels, survey: Survey, frequency: float, may_turn: bool, /) -> Placement: ...
def outline_of(transducer: Transducer, dimension: int, /) -> list[_Point]: ...
def reversed_weights(heard: list[complex], has_amplitudes: bool, /) -> list[complex]: ...
def element_table(elements: list[Transducer], dimension: int, unit_velocity: complex, /) -> str: ...
