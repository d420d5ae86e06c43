"""What a user may say about how records are read and processed."""

import glob
import math
import os
from dataclasses import dataclass
from typing import Any

from itagmpe.tabular.rows import is_path
from itagmpe.tabular.spelling import suggestion
from itagmpe.waveforms.filtering import LOWEST_CORNER
from itagmpe.waveforms.reading.objects import is_obspy
from itagmpe.waveforms.reading.values import acceleration_unit, unit_of
from itagmpe.waveforms.screening import OPTIONAL

SCHEMES = ("itaca", "zonno-montaldo")


def as_sources(value: Any) -> list[Any]:
    """Makes a list of none, one or several paths, DataFrames or ObsPy objects.

    A pattern such as `*.ASC` is expanded here, since Windows leaves that to the program.
    """
    return [source for each in _as_list(value) for source in _matches(each)]


def _as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    is_one = isinstance(value, str | bytes | os.PathLike) or hasattr(value, "itertuples")
    return [value] if is_one or is_obspy(value) or not hasattr(value, "__iter__") else list(value)


def _matches(source: Any) -> list[Any]:
    if not is_path(source) or os.path.lexists(source):
        return [source]
    # Only * and ? are wild, as on Windows: a folder's name may hold brackets.
    pattern = os.fspath(source).replace("[", "[[]")
    return sorted(glob.glob(pattern, recursive=True)) or [source]  # noqa: PTH207


@dataclass(frozen=True)
class Treatment:
    """The options that workers need."""

    band: tuple[float, float] | None = None
    scheme: str = "itaca"
    units: str = ""
    keep: frozenset[str] = frozenset()


@dataclass(frozen=True, kw_only=True)
class RecordSettings:
    events: Any = None
    stations: Any = None
    rupture: Any = None
    picks: Any = None
    band: Any = None
    corners: Any = None
    scheme: str = "itaca"
    units: str | None = None
    keep: Any = None
    columns: Any = None
    dt: float | None = None
    components: Any = None
    processed: bool = False

    def treatment(self) -> Treatment:
        if self.scheme not in SCHEMES:
            raise ValueError(f"scheme must be {' or '.join(SCHEMES)}, not {self.scheme!r}")
        if self.units:
            unit_of(self.units)
        keep = frozenset(str(reason).replace("-", " ") for reason in _as_list(self.keep))
        for reason in keep - set(OPTIONAL):
            raise ValueError(
                f"keep takes {', '.join(OPTIONAL)}; not {reason!r}{suggestion(reason, OPTIONAL)}"
            )
        band = None if self.band is None else checked_band(self.band)
        return Treatment(band, self.scheme, self.units or "", keep)


@dataclass(frozen=True, kw_only=True)
class Saving:
    """How records are saved."""

    save_format: str = "esm"
    save_units: str | None = None

    def __post_init__(self) -> None:
        size = acceleration_unit(self.save_units or "cm/s2")
        if self.save_format == "esm" and size != 1:
            raise ValueError("ESM's ASCII is in cm/s2; save_units is for columns and at2")

    def if_asked(self, save_records: bool) -> "Saving | None":
        if not save_records and self != Saving():
            raise ValueError("save_format and save_units need save_records")
        return self if save_records else None


def checked_band(band: Any, name: str = "band") -> tuple[float, float]:
    try:
        low, high = map(float, _as_list(band))
    except (TypeError, ValueError):
        low = high = math.nan
    if not LOWEST_CORNER <= low < high < math.inf:
        raise ValueError(
            f"{name} must be a low and a higher frequency in Hz, from {LOWEST_CORNER}; not {band!r}"
        )
    return low, high
