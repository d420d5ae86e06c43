"""What a user may say about how records are read, processed and saved.

The parser loads this module, so the checks import what they need.
"""

import glob
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from itagmpe.settings import Checked, choice, flag, number, one_of, option, path
from itagmpe.tabular.rows import is_path

SCHEMES = ("itaca", "zonno-montaldo")
_SEVERAL = {"nargs": "+", "action": "extend"}


def as_sources(value: Any) -> list[Any]:
    """Makes a list of none, one or several paths, DataFrames or ObsPy objects.

    A pattern such as `*.ASC` is expanded here, since Windows leaves that to the program.
    """
    return [source for each in _as_list(value) for source in _matches(each)]


def _as_list(value: Any) -> list[Any]:
    from itagmpe.waveforms.reading.objects import is_obspy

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


def checked_band(band: Any, name: str = "band") -> tuple[float, float]:
    from itagmpe.waveforms.filtering import LOWEST_CORNER

    try:
        low, high = map(float, _as_list(band))
    except (TypeError, ValueError):
        low = high = math.nan
    if not LOWEST_CORNER <= low < high < math.inf:
        raise ValueError(
            f"{name} must be a low and a higher frequency in Hz, from {LOWEST_CORNER}; not {band!r}"
        )
    return low, high


def _units(_name: str, value: Any) -> str | None:
    from itagmpe.waveforms.reading.values import COUNTS, unit_of

    if str(value).lower() in ("count", COUNTS):
        return COUNTS
    if value:
        unit_of(str(value))
    return value or None


def _acceleration_units(_name: str, value: Any) -> str:
    from itagmpe.waveforms.reading.values import acceleration_unit

    acceleration_unit(str(value))
    return str(value)


def _reasons(name: str, value: Any) -> tuple[str, ...]:
    from itagmpe.waveforms.screening import OPTIONAL

    return tuple(one_of(name, reason, OPTIONAL) for reason in _as_list(value))


def _components(name: str, value: Any) -> tuple[str, ...]:
    from itagmpe.waveforms.reading.columns import SKIPPED
    from itagmpe.waveforms.reading.values import orientation_of

    names = tuple(x for each in _as_list(value) for x in str(each).replace(",", " ").split())
    channels = [orientation_of(each)[0] for each in names if each != SKIPPED]
    if not 1 <= len(set(channels) - {""}) == len(channels) <= 3:
        raise ValueError(f"{name} takes one to three different names, as E N Z; not {value!r}")
    return names


def _column_names(name: str, value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} must map our names to a table's headers, not be {value!r}")
    return dict(value)


@dataclass(frozen=True)
class Treatment:
    """The options that workers need."""

    band: tuple[float, float] | None = None
    scheme: str = "itaca"
    units: str = ""
    keep: frozenset[str] = frozenset()


@dataclass(frozen=True, kw_only=True)
class RecordSettings(Checked):
    events: Any = path("a table of events, or QuakeML", many=True)
    stations: Any = path(
        "a table of stations; or StationXML, dataless SEED, RESP, ArcLink XML, poles and zeros",
        many=True,
    )
    rupture: Any = path("the engine's rupture, for distances", metavar="XML")
    picks: Any = path("a table: event_id, station, phase, time", many=True)
    band: Any = option(
        None,
        lambda name, value: checked_band(value, name),
        "the corners for raw records, Hz (default: the header's, or from the noise)",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
    )
    corners: Any = path("a table by record: event_id, station_code, low, high", many=True)
    scheme: str = choice("itaca", SCHEMES, "how raw records are processed")
    units: str | None = option(
        None,
        _units,
        "of plain columns, or of miniSEED or SAC that is not in counts: g, m/s2, cm/s, ...",
        metavar="UNIT",
    )
    keep: Any = option(
        None,
        _reasons,
        "keep records screened as: clipped, spike, dead-channel, low-signal, wrong-gain, cut-short",
        metavar="REASON",
        **_SEVERAL,
    )
    # Its flag is `--column`, as in every command.
    columns: Mapping[str, str] | None = option(None, _column_names, "")
    dt: float | None = number(None, 1e-5, 10, "s", "the interval of plain columns without time, s")
    components: Any = option(
        None,
        _components,
        "of plain columns: those of a file, or a record's files, in order, as E N Z",
        metavar="NAME",
        **_SEVERAL,
    )
    processed: bool = flag("plain columns, miniSEED and SAC are processed already: do not filter")

    def treatment(self) -> Treatment:
        return Treatment(self.band, self.scheme, self.units or "", frozenset(self.keep or ()))


@dataclass(frozen=True, kw_only=True)
class Saving(Checked):
    save_format: str = choice(
        "esm",
        ("esm", "columns", "at2"),
        "of saved records: ESM's ASCII, columns of time and acceleration, or PEER's AT2",
    )
    save_units: str | None = option(
        None,
        _acceleration_units,
        "of saved columns or AT2: g, m/s2, ... (default: cm/s2, and g for AT2)",
        metavar="UNIT",
    )

    def __post_init__(self) -> None:
        from itagmpe.waveforms.reading.values import acceleration_unit

        super().__post_init__()
        if self.save_format == "esm" and acceleration_unit(self.save_units or "cm/s2") != 1:
            raise ValueError("ESM's ASCII is in cm/s2; --save-units is for columns and at2")

    def if_asked(self, save_records: bool) -> "Saving | None":
        if not save_records and self != Saving():
            raise ValueError("--save-format and --save-units need --save-records")
        return self if save_records else None
