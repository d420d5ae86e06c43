from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]
_Floats: TypeAlias = NDArray[np.float64]
_Pair: TypeAlias = tuple[float, float]
_Deviations: TypeAlias = tuple[float, float, float]

MAGNITUDE_LIMIT: float
DISTANCE_LIMIT: float

class InvalidRow(ValueError): ...
class UncoveredRow(ValueError): ...

@final
class Form:
    @staticmethod
    def ita10(
        e1: float, c1: float, c2: float, h: float, c3: float, b1: float, b2: float
    ) -> Form: ...
    @staticmethod
    def ita08(a: float, b1: float, b2: float, c1: float, c2: float, h: float) -> Form: ...
    @staticmethod
    def log_linear(a: float, b: float, c: float, h: float, floor: float) -> Form: ...
    @staticmethod
    def benito(
        c1: float, c2: float, c3: float, c4: float, r0: float, floor: float | None
    ) -> Form: ...
    def never_rising(self) -> Form: ...
    def ln_motion(self, magnitude: _Floats, distance: _Floats) -> _Floats: ...

@final
class Curve:
    def __new__(
        cls,
        forms: Sequence[tuple[float, Form]],
        site_terms: Sequence[float | None],
        mechanism_terms: Sequence[float | None],
        sigma_tau_phi: _Deviations,
    ) -> Curve: ...

@final
class Reader:
    def __new__(
        cls,
        conversion: tuple[float, _Pair, _Pair],
        magnitude_cap: float,
        site_class: int | None,
        vs30_limits: Sequence[float] | None,
        mechanism: int,
    ) -> Reader: ...

@final
class StochasticModel:
    def __new__(cls, given: Mapping[str, object]) -> StochasticModel: ...
    @staticmethod
    def moment(magnitude: _Floats) -> _Floats: ...
    def stress_drop(self, magnitude: _Floats) -> _Floats: ...
    def corner_frequency(self, magnitude: _Floats, mpa: _Floats) -> _Floats: ...
    def ln_source(self, magnitude: _Floats, mpa: _Floats, frequency: _Floats) -> _Floats: ...
    def point_distance(self, distance: _Floats) -> _Floats: ...
    def ln_spreading(self, r: _Floats) -> _Floats: ...
    def attenuation(self, frequency: _Floats) -> _Floats: ...
    def path_duration(self, r: _Floats) -> _Floats: ...
    def ln_decay(self, frequency: _Floats) -> _Floats: ...
    def ln_site(self, frequency: _Floats, vs30: _Floats) -> _Floats: ...
    def ln_band_peak(
        self,
        magnitude: _Floats,
        r: _Floats,
        centre: _Floats,
        duration: _Floats,
        vs30: _Floats,
        passes: int,
    ) -> _Floats: ...

@final
class Kernel:
    @staticmethod
    def empirical(reader: Reader, curves: Sequence[Sequence[Curve]]) -> Kernel: ...
    @staticmethod
    def stochastic(
        model: StochasticModel,
        measures: Sequence[tuple[str, float, _Deviations]],
        interpolate: bool,
    ) -> Kernel: ...
    def evaluate(
        self,
        columns: tuple[_Array, _Array, _Array | None, _Array | None],
        outputs: tuple[_Array, _Array | None, _Array | None, _Array | None],
        uncovered_as_nan: bool = False,
    ) -> None: ...

def mechanisms_of(rake: _Floats) -> NDArray[np.uint8]: ...
def accumulate_rates(
    rates: NDArray[np.float32],
    levels: _Floats,
    truncation: float,
    mean: _Floats,
    sigma: _Floats,
    weight: _Floats,
    site: NDArray[np.uint32],
    measures: Sequence[int],
) -> None: ...
def oscillator_peaks(
    first: _Floats,
    second: _Floats | None,
    dt: float,
    oscillators: Sequence[tuple[float, float, bool]],
) -> _Floats: ...
def ground_measures(first: _Floats, second: _Floats | None, dt: float) -> _Floats: ...
def shaped_noise(
    seed: bytes,
    starts: _Floats,
    jitters: _Floats,
    lengths: NDArray[np.uint32],
    windows: _Floats,
    weights: _Floats,
    filters: _Floats,
    response: NDArray[np.complex128],
) -> _Floats: ...
def distances_to_planes(planes: _Floats, names: Sequence[str], sites: _Floats) -> _Floats: ...
def distances_to_point(lon: float, lat: float, depth: float | None, sites: _Floats) -> _Floats: ...
def distances_to_nodes(nodes: _Floats, from_ground: bool, sites: _Floats) -> _Floats: ...
def nearest_nodes(nodes: _Floats, sites: _Floats) -> list[int]: ...
def distances_to_outline(
    rings: Sequence[_Floats], lon: float, lat: float, sites: _Floats
) -> _Floats: ...
def distances_across_strike(nodes: _Floats, sites: _Floats) -> _Floats: ...
def distances_along_strike(nodes: _Floats, strike: float, sites: _Floats) -> _Floats: ...
def join_contexts(
    ruptures: NDArray[np.uint8],
    sites: NDArray[np.uint8],
    chosen: NDArray[np.uint32],
    kept: NDArray[np.bool_],
    offsets: Sequence[int],
    distances: _Floats,
) -> NDArray[np.uint8]: ...
def mesh_terms(nodes: _Floats) -> _Floats: ...
def point_contexts(
    shapes: _Floats,
    places: _Floats,
    indices: NDArray[np.uint32],
    ruptures: NDArray[np.uint8],
    positions: _Floats,
    neighbours: NDArray[np.uint32],
    sites: NDArray[np.uint8],
    distances: Sequence[tuple[int, str]],
    of_the_plane: Sequence[tuple[int, int]],
) -> tuple[NDArray[np.uint8], _Floats, NDArray[np.uintp]]: ...
def cached_bytes() -> int: ...
def vector_widths() -> list[str]: ...
def use_vector_width(name: str) -> None: ...
def plain_numbers(column: bytes) -> _Floats | None: ...
def csv_lines(
    prefix: bytes,
    labels: bytes,
    bounds: NDArray[np.uintp],
    rows: NDArray[np.uintp],
    columns: Sequence[NDArray[np.float64]],
) -> bytes: ...
