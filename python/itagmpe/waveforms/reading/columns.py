"""Plain columns of acceleration, with or without time. No unit and no interval is ever guessed."""

import collections
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.reading import column_layout, values
from itagmpe.waveforms.reading.column_layout import Column, Layout
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.sources import Source, remembered
from itagmpe.waveforms.reading.text import check_count, check_series, read_columns, whole_text
from itagmpe.waveforms.records import NAN, BadRecord, Event, Station, doubt, is_known

FORMAT = "plain columns"
SKIPPED = "skip"
_RAW = "plain columns are taken as raw, and filtered; --processed measures them as they are"
_OWN_COMPONENTS = "its own components are used, and not those of --components"
# Of an interval. Rounding moves a printed time less than this, and a missing row more.
_TIME_TOLERANCE = 0.25


@dataclass(frozen=True, kw_only=True)
class Told:
    """What the user says of files that do not say it themselves."""

    units: str = ""
    dt: float = NAN
    components: tuple[str, ...] = ()
    processed: bool = False
    # The paths of the files that other options read.
    tables: frozenset[str] = frozenset()

    @property
    def asks_for_columns(self) -> bool:
        return bool(self.components) or is_known(self.dt)


def is_columns(text: str) -> bool:
    return column_layout.layout_of(text) is not None


@remembered
def _table(source: Source) -> tuple[Layout, Array]:
    text = whole_text(source)
    if (layout := column_layout.layout_of(text)) is None:
        raise BadRecord("unreadable", "it holds no columns of numbers")
    samples = read_columns(text, layout.start, len(layout.columns), layout.delimiter)
    if is_known(layout.count):
        check_count(len(samples), layout.count)
    return layout, samples


def read_headers(source: Source, told: Told) -> list[Header]:
    """A lone column of no known component has no channel yet: `tied` gives it one."""
    layout, samples = _table(source)
    columns, notes = dict(enumerate(layout.columns)), []
    if any(column.kind == "frequency" for column in columns.values()):
        raise BadRecord("unreadable", "it is a spectrum, and not a record in time")
    dt = _time_step(columns, samples)
    dt = dt if is_known(dt) else layout.dt
    if not (is_known(dt) or is_known(told.dt)):
        cause = "it gives no sampling interval or equal steps of time in a known unit; give --dt"
        raise BadRecord("bad header", cause)
    if abs(dt / told.dt - 1) > 1e-3:
        notes.append("its own sampling interval is used, and not that of --dt")
    dt = dt if is_known(dt) else told.dt
    check_series(len(samples), dt)
    headers = []
    names = _components(columns, told.components)
    stated = {index: columns[index].component for index in names}
    if _contradicts(list(stated.values()), list(names.values())):
        names = stated
        notes.append(_OWN_COMPONENTS)
    for index, name in names.items():
        unit = columns[index].unit or layout.unit or told.units
        if not unit or unit == values.COUNTS:
            cause = "it states no unit; give --units, such as g or m/s2"
            raise BadRecord("unknown units", cause)
        size = values.acceleration_unit(unit)
        is_overruled = told.units not in ("", values.COUNTS) and values.unit_of(told.units) != (
            size,
            2,
        )
        own = [f"its own unit, {unit}, is used, and not that of --units"] if is_overruled else []
        header = Header(
            source=source,
            format=FORMAT,
            channel="",
            station=Station(),
            part=(index, size),
            dt=dt,
            notes=(*map(doubt, notes + own), *(() if told.processed else (_RAW,))),
        )
        headers.append(_as_record(_as_component(header, name), source.stem, source.name))
    return headers


def _time_step(columns: dict[int, Column], samples: Array) -> float:
    """Takes the columns of time and of sample numbers out of `columns`."""
    named = [(index, column) for index, column in columns.items() if column.kind == "time"]
    for index, column in named or list(columns.items())[:-1]:
        times = samples[:, index]
        step = (times[-1] - times[0]) / max(len(times) - 1, 1)
        is_rising = step > 0 and bool((np.diff(times) >= 0).all())
        if column.kind != "time" and not (is_rising and column.kind in ("", "counter")):
            break
        offsets = np.abs(times - times[0] - step * np.arange(len(times)))
        if not (is_rising and offsets.max() <= _TIME_TOLERANCE * step):
            place = int(np.argmax(np.abs(np.diff(times) - step))) if len(times) > 1 else 0
            cause = f"its times do not rise in equal steps, as after {times[place]:g}"
            raise BadRecord("bad header", cause)
        del columns[index]
        # Whole numbers with no unit may be milliseconds, or count the samples.
        if column.kind != "counter" and (column.unit or (times != np.round(times)).any()):
            dt = column_layout.in_seconds(step, column.unit)
            if column.unit and not is_known(dt):
                raise BadRecord("unknown units", f"its time is in {column.unit!r}, not s or ms")
            return float(f"{dt:.9g}")
    return NAN


def _components(columns: dict[int, Column], told: Sequence[str]) -> dict[int, str]:
    """The columns of acceleration, each with its component's name."""
    usable = {i: x for i, x in columns.items() if x.kind in ("", "acceleration")}
    if not usable:
        raise BadRecord("unknown units", "none of its columns is an acceleration")
    if len(usable) > 1 and len(told) in (len(usable), len(columns)):
        indices = usable if len(told) == len(usable) else columns
        return {i: name for i, name in zip(indices, told, strict=True) if name != SKIPPED}
    if any(column.kind or column.component for column in usable.values()):
        usable = {i: x for i, x in usable.items() if x.kind or x.component}
    names = {index: column.component for index, column in usable.items()}
    if len(names) > 1 and len(set(names.values()) - {""}) < len(names):
        raise BadRecord(
            "components",
            f"it has {len(names)} columns of values; name each with --components, as E N Z, or "
            f"{SKIPPED} for one that is not an acceleration",
        )
    return names


def _contradicts(stated: Sequence[str], told: Sequence[str]) -> bool:
    """Whether headers name every component, and give one another axis. X and Y give none."""

    def axis(name: str) -> tuple[float, ...]:
        return tuple(filter(is_known, values.orientation_of(name)[1:]))

    is_whole = len(set(stated) - {""}) == len(stated)
    return is_whole and any(axis(x) not in ((), axis(y)) for x, y in zip(stated, told, strict=True))


def _as_component(header: Header, name: str) -> Header:
    channel, azimuth, dip = values.orientation_of(name)
    return replace(header, channel=channel, azimuth=azimuth, dip=dip)


def _as_record(header: Header, name: str, group: str) -> Header:
    """The name finds its row in a table of events or stations."""
    station, event = Station(code=name), Event(name=name)
    return replace(header, record=name, group=group, station=station, event=event)


def tied(headers: Sequence[Header], told: Told) -> Iterator[Header | tuple[Source, BadRecord]]:
    """Makes records of the files that hold one component each, as `--components` lists them.

    Files whose names differ only by a component's are one record. Otherwise they go in order.
    """
    counts = collections.Counter(header.source for header in headers)
    lone = [header for header in headers if counts[header.source] == 1]
    names = [name for name in told.components if name != SKIPPED]
    yield from (header for header in headers if counts[header.source] > 1)
    if not names:
        note = "nothing names its component, so it is taken as a horizontal; see --components"
        for header in lone:
            yield (
                header
                if header.channel
                else replace(header, channel="1", notes=(*header.notes, note))
            )
        return
    by_name = [_named_component(header, names) for header in lone]
    if all(by_name):
        yield from filter(None, by_name)
    elif len(lone) % len(names):
        cause = f"--components names {len(names)}, and there are {len(lone)} files of one column"
        yield from ((header.source, BadRecord("components", cause)) for header in lone)
    else:
        for first in range(0, len(lone), len(names)):
            yield from _in_order(lone[first : first + len(names)], names)


def _named_component(header: Header, names: Sequence[str]) -> Header | None:
    stem = header.source.stem
    for name in names:
        if match := re.search(rf"(?i)(?:^|[-_. ]+)(?:[A-Z][HN])?{re.escape(name)}$", stem):
            record = stem[: match.start()] or PurePath(header.source.folder).name
            group = header.source.folder + record
            return _as_record(_as_component(header, name), record or "record", group)
    return None


def _in_order(headers: Sequence[Header], names: Sequence[str]) -> Iterator[Header]:
    stems = [header.source.stem for header in headers]
    record = values.common_start(stems) or stems[0]
    pairs = ", ".join(f"{stem} is {name}" for stem, name in zip(stems, names, strict=True))
    notes = [f"by their order, {pairs}"] if len(names) > 1 else []
    if _contradicts(stated := [header.channel for header in headers], names):
        names, notes = stated, [doubt(_OWN_COMPONENTS)]
    for header, name in zip(headers, names, strict=True):
        header = replace(header, notes=(*header.notes, *notes))
        yield _as_record(_as_component(header, name), record, headers[0].source.name)


def read_series(header: Header) -> Series:
    index, size = header.part
    return Series(size * _table(header.source)[1][:, index], header.dt)
