"""A user's table of filter corners, and which of its rows is a record's."""

import collections
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from itagmpe.tabular import aliases
from itagmpe.tabular.fields import ColumnNames, Table, read_fields
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.waveforms.reading import tables
from itagmpe.waveforms.records import Record, is_known

# The low and the high corner, by component.
Corners: TypeAlias = dict[str, tuple[float, float]]

_EVERY = "*"
_FIELDS = (
    tables.field("record_id", "record_id record"),
    aliases.EVENT,
    tables.STATION,
    aliases.NETWORK,
    aliases.LOCATION,
    tables.SENSOR,
    tables.field("low", "low hp highpass low_cut f_low", "Hz"),
    tables.field("high", "high lp lowpass high_cut f_high", "Hz"),
    *(tables.field(f"{x}_{y}", f"{x.lower()}_{y}", "Hz") for x in "UVW" for y in ("hp", "lp")),
)
_COMMENT = re.compile(r"(?i)\W*(not[ae]s?|comment\w*|remarks?|reason)")


@dataclass(frozen=True)
class Row:
    """It names a record; or an event and a station, either of which may be every one."""

    record: str
    event: str
    code: str
    # The network, the location and the sensor. A blank one is any.
    details: tuple[str, str, str]
    corners: Corners


def read_corners(source: Any, notes: Notes, columns: ColumnNames) -> list[Row]:
    table = read_fields(source, _FIELDS, tables.LIMIT_MB, columns)
    _check_columns(table, notes)
    once, rows = tables.Once(table, "record"), []
    for number, cells in tables.rows_of(table):
        corners = {}
        for letter in "UVW":
            own = cells[f"{letter}_hp"], cells[f"{letter}_lp"]
            shared = cells["low"], cells["high"]
            low, high = (x if is_known(x) else y for x, y in zip(own, shared, strict=True))
            if low <= 0 or high <= 0 or low >= high:
                raise tables.row_error(table, number, f"{low:g} to {high:g} Hz is not a band")
            if is_known(low) or is_known(high):
                corners[letter] = (low, high)
        network, code = tables.codes_of(cells)
        if cells["record_id"]:
            row = Row(cells["record_id"], "", "", ("", "", ""), corners)
        else:
            keys = [x for x in ("event_id", "station_id") if x in table] or ["record_id"]
            if blank := next((key for key in keys if not cells[key]), None):
                cause = f"its {table.sheet.headers[table.keys[blank]]} is blank"
                raise tables.row_error(table, number, f"{cause}; write {_EVERY} for every one")
            details = (network, cells["location"], cells["sensor"])
            row = Row("", cells["event_id"] or _EVERY, code.upper() or _EVERY, details, corners)
        if once.is_new(number, (row.record, row.event, row.code, *row.details), corners):
            rows.append(row)
    return rows


def _check_columns(table: Table, notes: Notes) -> None:
    """A key whose header is not read would give its row's corners to other records."""
    name, unread = table.sheet.name, [x for x in table.unread if not _COMMENT.match(x)]
    hint = f" (not read: {listed(unread, 8)})" if unread else ""
    for choice in (("station_id", "record_id", "event_id"), ("low", "U_hp"), ("high", "U_lp")):
        if not any(each in table for each in choice):
            wanted = f"{' or '.join(choice)}{hint}; name it with --column {choice[0]}=COLUMN"
            raise ValueError(f"{name} has no column {wanted}")
    if "record_id" in table or not unread:
        return
    if "station_id" not in table:
        raise ValueError(
            f"{name} has no column of stations{hint}, so a row would hold for all of its event's; "
            f"give --column station={unread[0]} if that is it, or remove what is not read"
        )
    if "event_id" not in table:
        text = f"{name} has no column event_id{hint}, so a row holds for all of a station's events."
        notes.add(text, "unread", Weight.CHANGES)


def corners_of(records: Iterable[Record], rows: Sequence[Row], notes: Notes) -> list[Corners]:
    """The row that names most about a record wins, and of equals that of the later table."""
    by_key: dict[tuple[str, ...], list[Row]] = collections.defaultdict(list)
    for row in reversed(rows):
        by_key[(row.record,) if row.record else (row.event.upper(), row.code)].append(row)
    used, found = set(), []
    for record in records:
        event, station = record.event.id.upper(), record.station
        code, own = station.code.upper(), (station.network, station.location, record.sensor)
        keys = [(record.id,), (event, code), (_EVERY, code), (event, _EVERY), (_EVERY, _EVERY)]
        fitting = (_best(by_key.get(key, ()), own) for key in [*keys, (_EVERY,)])
        best = next(filter(None, fitting), None)
        used.add(id(best))
        found.append(best.corners if best else {})
    if unused := [row for row in rows if id(row) not in used]:
        first = unused[0].record or f"{unused[0].event} {unused[0].code}"
        text = f"--corners has {counted(len(unused), 'row')} for no record, as {first}."
        notes.add(text, "unmatched", Weight.CHANGES)
    return found


def _best(rows: Iterable[Row], own: tuple[str, str, str]) -> Row | None:
    def agreeing(row: Row) -> list[bool]:
        # ESM writes a blank location as 00.
        pairs = zip(row.details, own, strict=True)
        return [
            x.lstrip("0") == y.lstrip("0") for x, y in pairs if x and (y or x != row.details[2])
        ]

    fitting = (row for row in rows if all(agreeing(row)))
    return max(fitting, key=lambda row: len(agreeing(row)), default=None)
