"""The file that StationTermsGMPE reads. It is a stored format: see docs/station-terms.md."""

import math
import string
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import Measure
from itagmpe.models.description import COMPONENTS, SLOWEST_VS30
from itagmpe.models.specification import Specification, parse_specification
from itagmpe.models.stations.places import Stations
from itagmpe.models.stored_tables import About, measure_in, stored_text
from itagmpe.tabular.rows import Content
from itagmpe.tabular.sheet import Sheet, read_sheet

VERSION = 1
LIMIT_MB = 64
FILE_NAME = "station_terms.csv"
# In the place of a station's id.
ELSEWHERE = "(elsewhere)"
_VERSION_KEY = "itagmpe station terms"
_PLACE = ("lon", "lat", "vs30")
_OWN = ("n_records", "term", "error", "total_error")
_SHARED = ("constant", "tau", "phi_0")
COLUMNS = ("imt", "station_id", *_PLACE, *_OWN, *_SHARED)
# Our limits, far beyond any fit: they catch a lost decimal mark.
_LIMITS = {
    "lon": (-180, 360),
    "lat": (-90, 90),
    "vs30": (SLOWEST_VS30, 10_000),
    "n_records": (0, 1e9),
    **dict.fromkeys(("term", "constant"), (-10, 10)),
    **dict.fromkeys(("error", "total_error", "tau"), (0, 5)),
    "phi_0": (1e-5, 5),
}
# What a spreadsheet leaves alone in a cell. The rest of the base model's text is percent-encoded.
_PLAIN = "".join(set(string.punctuation) - set('%,;"|'))


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasureTerms:
    """In ln units. An array has a value for each station, and a last one for any other site.

    A station with no term for this measure has that last value, and no records.
    """

    constant: float
    tau: float
    phi_0: float
    n_records: Array
    term: Array
    # That of the term, and that of the constant and the term together.
    error: Array
    total_error: Array

    @property
    def phi_s2s(self) -> float:
        return float(self.error[-1])


@dataclass(frozen=True, kw_only=True, eq=False)
class StationTerms:
    base: Specification
    component: str
    peak_component: str
    provenance: str
    stations: Stations
    measures: Mapping[Measure, MeasureTerms]

    def text(self, decimals: int = 6) -> str:
        base = self.base.toml() if self.base.options else self.base.name
        about = {
            _VERSION_KEY: VERSION,
            "base": quote(base, safe=_PLAIN),
            "component": self.component,
            "peak component": self.peak_component,
            "provenance": self.provenance,
        }
        return stored_text(about, [COLUMNS, *self.rows(decimals)])

    def rows(self, decimals: int) -> Iterator[tuple[Any, ...]]:
        """For each measure, the row of any other site, and then the stations'."""
        stations, blanks = self.stations, (math.nan,) * 3
        places = np.column_stack([stations.lon, stations.lat, stations.vs30]).tolist()
        for measure, terms in self.measures.items():
            counts = terms.n_records.astype(int).tolist()
            own = np.column_stack([terms.term, terms.error, terms.total_error])
            values = (own.round(decimals) + 0.0).tolist()
            shared = (round(x, decimals) for x in (terms.constant, terms.tau, terms.phi_0))
            yield str(measure), ELSEWHERE, *blanks, counts[-1], *values[-1], *shared
            for i in np.flatnonzero(terms.n_records[:-1]).tolist():
                yield str(measure), stations.ids[i], *places[i], counts[i], *values[i], *blanks


def is_terms_file(path: Path) -> bool:
    """By its opening, whatever it is called. A spreadsheet may have saved it as UTF-16."""
    try:
        with path.open("rb") as file:
            return _VERSION_KEY.encode() in file.read(4096).replace(b"\0", b"").lower()
    except OSError:
        return False


def read_terms(content: Content) -> StationTerms:
    sheet = read_sheet(content, COLUMNS.__contains__, LIMIT_MB)
    about = About(sheet, "file of station terms")
    about.check_version(_VERSION_KEY, VERSION)
    about.check_whole(COLUMNS)
    try:
        base = parse_specification(unquote(about.text("base")))
    except ValueError as error:
        raise ValueError(f"{content}: its base model: {error}") from None

    # As written, since a station may be called NA; and less the apostrophe that guards a formula.
    ids = np.array([x.removeprefix("'") for x in sheet.as_written(sheet.places["station_id"])])
    is_station = np.char.lower(ids) != ELSEWHERE
    _require(sheet, "station_id", ids == "", "the value is missing")
    numbers = {name: _numbers(sheet, name, is_station) for name in _LIMITS}
    stations, station_of = _stations(sheet, ids, is_station, numbers)

    labels, firsts, label_of = np.unique(
        sheet.text("imt").astype(str), return_index=True, return_inverse=True
    )
    named = [measure_in(sheet, first, str(x)) for x, first in zip(labels, firsts, strict=True)]
    measures = {}
    for measure in dict.fromkeys(named[i] for i in np.argsort(firsts)):
        rows = np.flatnonzero(np.array([each == measure for each in named])[label_of])
        measures[measure] = _terms(sheet, measure, rows, station_of[rows], len(stations), numbers)
    return StationTerms(
        base=base,
        component=about.choice("component", COMPONENTS),
        peak_component=about.choice("peak component", COMPONENTS),
        provenance=about.text("provenance"),
        stations=stations,
        measures=measures,
    )


def _require(sheet: Sheet, name: str, is_wrong: Array, cause: str) -> None:
    if is_wrong.any():
        raise sheet.error(name, int(is_wrong.argmax()), cause)


def _numbers(sheet: Sheet, name: str, is_station: Array) -> Array:
    values, (low, high) = sheet.numbers(name), _LIMITS[name]
    is_blank = np.isnan(values)
    _require(sheet, name, (values < low) | (values > high), f"it must be from {low:g} to {high:g}")
    if name in _OWN:
        _require(sheet, name, is_blank, "the value is missing")
    elif name in _SHARED:
        _require(sheet, name, is_blank & ~is_station, "the value is missing")
        _require(sheet, name, ~is_blank & is_station, f"only the row of {ELSEWHERE} has this value")
    return values


def _stations(
    sheet: Sheet, ids: Array, is_station: Array, numbers: Mapping[str, Array]
) -> tuple[Stations, Array]:
    """The stations, and each row's. Any other site has the number after the last."""
    names, own = np.unique(ids[is_station], return_inverse=True)
    station_of = np.full(len(ids), len(names))
    station_of[is_station] = own
    place = {}
    for name in _PLACE:
        # A value may be filled in on just one of a station's rows.
        is_given, values = is_station & ~np.isnan(numbers[name]), np.full(len(names) + 1, np.nan)
        values[station_of[is_given]] = numbers[name][is_given]
        differs = is_given & (numbers[name] != values[station_of])
        _require(sheet, name, differs, "another row of this station has another value")
        place[name] = values[:-1]
    records = np.zeros(len(names))
    np.maximum.at(records, own, numbers["n_records"][is_station])
    return Stations(ids=tuple(names.tolist()), records=records, **place), station_of


def _terms(
    sheet: Sheet,
    measure: Measure,
    rows: Array,
    stations: Array,
    count: int,
    numbers: Mapping[str, Array],
) -> MeasureTerms:
    if (is_repeated := np.bincount(stations)[stations] > 1).any():
        raise sheet.error("station_id", rows[is_repeated][-1], f"it has two rows for {measure}")
    if count not in stations:
        raise ValueError(f"{sheet.name}: {measure} has no row for {ELSEWHERE}")
    [elsewhere] = rows[stations == count]
    arrays: dict[str, Any] = {name: np.full(count + 1, numbers[name][elsewhere]) for name in _OWN}
    arrays["n_records"][:] = 0
    for name, values in arrays.items():
        values[stations] = numbers[name][rows]
    shared: dict[str, Any] = {name: float(numbers[name][elsewhere]) for name in _SHARED}
    return MeasureTerms(**shared, **arrays)
