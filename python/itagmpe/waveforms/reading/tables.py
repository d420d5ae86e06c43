"""Users' tables of events, stations and picks: CSV, a workbook or a DataFrame."""

import collections
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from itagmpe.tabular import aliases
from itagmpe.tabular.fields import ColumnNames, Field, Table, read_fields
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.quakeml import Listed
from itagmpe.waveforms.reading.responses import Sensitivity
from itagmpe.waveforms.records import BadRecord, Event, Station, is_known, overlaid

LIMIT_MB = 50
# Any other remark on a time, such as a zone or a unit, would change its meaning.
_UTC = (
    "utc",
    "gmt",
    "ut",
    "z",
    "iso",
    "iso8601",
    "yyyy-mm-dd",
    "yyyymmdd",
    "hh:mm:ss",
    "yyyy-mm-ddhh:mm:ss",
    "yyyy-mm-ddthh:mm:ss",
)


def field(name: str, headers: str, unit: str | None = None, **details: Any) -> Field:
    return Field(name, tuple(headers.split()), unit, **details)


SENSOR = field("sensor", "sensor instrument_code", is_code=True)
_TIMES = "event_time origin_time etime datetime date_time time ev_time origintime time_utc"
# These are read as text, since a remark in brackets names an agency or a type, and not a unit.
_MAGNITUDES = (*(field(x, x) for x in ("mw", "ml", "ms")), field("mag", "mag magnitude"))
_EVENTS = (
    aliases.EVENT.also("id"),
    field("time", _TIMES, remarks=_UTC),
    field("date", "date event_date", remarks=_UTC),
    aliases.EVENT_LON,
    aliases.EVENT_LAT,
    field("depth", "ev_depth event_depth hypo_depth edepth evdp depth", "km"),
    *_MAGNITUDES,
    field("mag_type", "mag_type magtype magnitude_type"),
    field("mechanism", "fm_type_code mechanism sof focal_mechanism style_of_faulting"),
    *(field(angle, f"es_{angle} {angle}", "degrees") for angle in ("strike", "dip", "rake")),
    field("name", "event_name name"),
)
_STATIONS = (
    aliases.SITE.preferring("station_code", "station").required(),
    aliases.NETWORK,
    aliases.LOCATION,
    aliases.LON,
    aliases.LAT,
    field("elevation", "st_elevation station_elevation selev stel elevation elev", "m"),
    aliases.VS30,
    aliases.EC8,
    SENSOR,
    field("sensitivity", "sensitivity"),
    field("sensitivity_unit", "sensitivity_unit sensitivity_units"),
)
STATION = aliases.STATION.preferring("station_code", "station")
_PICKS = (
    aliases.EVENT.required(),
    STATION.required(),
    aliases.NETWORK,
    field("phase", "phase").required(may_be_blank=True),
    field("time", "pick_time picktime time time_utc", remarks=_UTC).required(may_be_blank=True),
)


def rows_of(table: Table, numbers: Sequence[str] = ()) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yields each row's number and values, but for blank rows. `numbers` are parsed as such."""
    columns = {name: table[name].tolist() for name in table.fields}
    for name in numbers:
        is_there = name in table
        blank = [float("nan")] * len(table)
        columns[name] = table.sheet.numbers(table.keys[name]).tolist() if is_there else blank
    for index, number in enumerate(table.sheet.rows.tolist()):
        row = {name: column[index] for name, column in columns.items()}
        if any(map(is_known, row.values())):
            yield number, row


def row_error(table: Table, number: int, cause: object) -> ValueError:
    return ValueError(f"{table.sheet.name}, row {number}: {cause}")


def codes_of(row: dict[str, Any]) -> tuple[str, str]:
    """The network and the station, which may be written together: IT.AQV."""
    network, code = row["network"].upper(), row["station_id"]
    if re.fullmatch(r"\w{1,2}\.\w+", code) and network in ("", code.partition(".")[0].upper()):
        network, code = code.split(".")
    return network.upper(), code


class Once:
    """Refuses a key that comes again with other values. A flatfile repeats its events unchanged."""

    def __init__(self, table: Table, what: str) -> None:
        self._table, self._what = table, what
        self._first: dict[tuple[str, ...], tuple[int, str]] = {}

    def is_new(self, number: int, key: tuple[str, ...], value: object) -> bool:
        first, known = self._first.setdefault(key, (number, repr(value)))
        if known != repr(value):
            name, unread = " ".join(filter(None, key)), self._table.unread
            hint = f" (not read: {listed(unread, 8)}; see --column)" if unread else ""
            raise ValueError(
                f"{self._table.sheet.name}, rows {first} and {number}: the {self._what} {name} is "
                f"listed twice, with different values{hint}"
            )
        return first == number


def _check_both_coordinates(table: Table) -> None:
    if table.unread and ("lon" in table or "lat" in table):
        table.require("lon", "lat")


def read_events(source: Any, notes: Notes, columns: ColumnNames) -> list[Listed]:
    table = read_fields(source, _EVENTS, LIMIT_MB, columns)
    table.note_unread(notes)
    _check_both_coordinates(table)
    once, events = Once(table, "event"), []
    stated_kind = table.units.get("mag", "")
    day_first = values.have_day_first([*table["date"], *table["time"]])
    rows = list(rows_of(table, [each.name for each in _MAGNITUDES]))
    for number, row in rows:
        try:
            date, clock = row.pop("date"), row["time"]
            when = clock if len(clock) > 15 or not date else f"{date[:10]} {clock}"
            row["id"], row["time"] = (
                row.pop("event_id"),
                values.time_of(when, "the time", day_first=day_first),
            )
            kind, mag = row.pop("mag_type"), row.pop("mag")
            kind = kind or (stated_kind if stated_kind.startswith("m") else "")
            if is_known(mag) and not kind and not is_known(row["mw"]):
                text = f"{table.sheet.name}: magnitudes without a mag_type are taken as Mw."
                notes.add(text, "magnitude", Weight.CHANGES)
            row["rake"] = values.signed_rake(row["rake"])
            row["mechanism"] = values.mechanism_of(row["mechanism"], row["rake"])
            event = overlaid(values.magnitude_of(mag, kind or "Mw"), Event(**row))
            values.check_ranges(event)
        except BadRecord as error:
            raise row_error(table, number, error) from None
        key = event.id or values.id_from_time(event.time) or event.name
        if not key and len(rows) > 1:
            unread = f" (not read: {listed(table.unread, 8)})" if table.unread else ""
            raise row_error(table, number, f"it has no event_id and no time{unread}")
        if once.is_new(number, (key,), event):
            events.append(Listed(event))
    return events


@dataclass(frozen=True)
class StationRow:
    """A blank `sensor` is each of the station's."""

    station: Station
    sensor: str
    sensitivity: Sensitivity | None


def read_stations(source: Any, notes: Notes, columns: ColumnNames) -> list[StationRow]:
    table = read_fields(source, _STATIONS, LIMIT_MB, columns)
    table.note_unread(notes)
    _check_both_coordinates(table)
    once, stations = Once(table, "station"), []
    for number, row in rows_of(table, ["sensitivity"]):
        network, code = codes_of(row)
        place = {name: row[name] for name in ("location", "lon", "lat", "elevation", "vs30")}
        station = Station(network, code, ec8=values.site_class_of(row["ec8"]), **place)
        try:
            values.check_ranges(station)
            sensitivity = _sensitivity(row, table.units.get("sensitivity", ""))
        except BadRecord as error:
            raise row_error(table, number, error) from None
        if row["ec8"] and not station.ec8:
            raise row_error(table, number, f"the EC8 class is {row['ec8']!r}, not A to E")
        # Only a sensitivity belongs to one sensor.
        found = StationRow(station, row["sensor"] if sensitivity else "", sensitivity)
        if once.is_new(number, (station.id.upper(), station.location, found.sensor), found):
            stations.append(found)
    return stations


def _sensitivity(row: dict[str, Any], in_header: str) -> Sensitivity | None:
    if not is_known(row["sensitivity"]):
        return None
    unit = re.sub(r"(?i)^counts?\s*(/|per)\s*", "", row["sensitivity_unit"] or in_header)
    if not (unit and row["sensitivity"]):
        cause = "a sensitivity is counts, not 0, for each sensitivity_unit, such as m/s or m/s2"
        raise BadRecord("unknown units", cause)
    values.unit_of(unit)
    return Sensitivity(row["sensitivity"], unit)


def read_picks(source: Any, notes: Notes, columns: ColumnNames) -> list[Listed]:
    """Of a phase's picks, such as Pg and Pn, the earliest is used."""
    table = read_fields(source, _PICKS, LIMIT_MB, columns)
    table.note_unread(notes)
    events: dict[str, Listed] = {}
    day_first = values.have_day_first(table["time"])
    # By event, network and station, then by phase: each pick's time and row.
    picks: dict[tuple[str, ...], dict[str, dict[float, int]]] = collections.defaultdict(dict)
    for number, row in rows_of(table):
        try:
            time = values.time_of(row["time"], "the time", day_first=day_first)
        except BadRecord as error:
            raise row_error(table, number, error) from None
        if is_known(time) and not row["phase"]:
            raise row_error(table, number, "it has a time and no phase")
        name, (network, code) = row["event_id"], codes_of(row)
        entry = events.setdefault(name, Listed(Event(id=name)))
        if entry.add_pick(network, code, row["phase"], time):
            phases = picks[name, network, code.upper()]
            phases.setdefault(row["phase"][0].upper(), {}).setdefault(time, number)
    _check_picks(table.sheet.name, picks, notes)
    if len(table) and not picks:
        notes.add(f"{table.sheet.name} has no pick of P or S.", "picks", Weight.CHANGES)
    return list(events.values())


def _check_picks(
    name: str, picks: dict[tuple[str, ...], dict[str, dict[float, int]]], notes: Notes
) -> None:
    repeated = []
    for (event, _, code), phases in picks.items():
        repeated += [row for times in phases.values() if len(times) > 1 for row in times.values()]
        if len(phases) == 2 and (s := min(phases["S"])) <= (p := min(phases["P"])):
            rows = listed(sorted([phases["P"][p], phases["S"][s]]))
            raise ValueError(f"{name}, rows {rows}: at {code}, S of {event} is not after its P")
    if repeated:
        text = f"{name}, rows {listed(repeated, 10)}: a phase is picked twice; the earlier is used."
        notes.add(text, "picks", Weight.CHANGES)
