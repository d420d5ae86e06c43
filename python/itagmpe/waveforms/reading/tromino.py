"""The text that Grilla exports from a Tromino: labelled lines, columns' names, units, samples."""

import contextlib
import re
from collections.abc import Sequence

from itagmpe.arrays import Array
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.sources import Source, remembered
from itagmpe.waveforms.reading.text import check_series, read_columns, whole_text
from itagmpe.waveforms.records import NAN, BadRecord, Station, doubt, is_known

FORMAT = "Tromino"
_COLUMNS = re.compile(r"^[ \t]*([A-Za-z][^\n:\[]*)\n+[ \t]*((?:\[[^\]\n]*\][ \t]*){3,})\n", re.M)
_DAY = 86_400


def is_tromino(text: str) -> bool:
    return text.lstrip().startswith("Site ID:")


def _columns(text: str) -> re.Match[str]:
    if not (match := _COLUMNS.search(text, 0, 20_000)):
        raise BadRecord("bad header", "no line names its columns, with their units below it")
    return match


def read_headers(source: Source, _head: str) -> list[Header]:
    """Each file is one point, named after the file."""
    text = whole_text(source)
    columns = _columns(text)
    header = text[: columns.start()]

    def value(label: str) -> str:
        match = re.search(rf"^[ \t]*{label}:(.*)", header, re.M | re.I)
        return match[1].strip() if match else ""

    rate = values.number_of(value("Sampling rate").removesuffix("Hz"), "the sampling rate")
    dt = 1 / rate if rate else NAN
    count = len(re.findall(r"(?m)^[ \t]*\S", text[columns.end() :]))
    check_series(count, dt)
    start = _start(value("Start recording"), header)
    first = start if is_known(start) else 0.0
    station = Station(
        code=source.stem,
        name=value("Site ID"),
        lon=_degrees(value("Longitude")),
        lat=_degrees(value("Latitude")),
    )
    notes: tuple[str, ...] = ()
    length = re.match(r"(\d+)h(\d+)'(\d+)", value("Trace length"))
    if length and count * dt < 3600 * int(length[1]) + 60 * int(length[2]) + int(length[3]) - 2:
        notes = (doubt("it is shorter than its header says, and may be truncated"),)
    names, units = columns[1].split(), re.findall(r"\[(.*?)\]", columns[2])
    motions = [i for i, name in enumerate(names) if values.is_component_name(name)]
    if len(names) != len(units) or len(motions) != 3:
        cause = f"its columns must hold one NS, EW and Z, each with a unit; they are {names[:10]}"
        raise BadRecord("bad header", cause)
    headers = []
    for column in motions:
        channel, azimuth, dip = values.orientation_of(names[column])
        unit = ""
        with contextlib.suppress(BadRecord):
            values.unit_of(units[column])
            unit = units[column]
        headers.append(
            Header(
                source=source,
                format=FORMAT,
                channel=channel,
                station=station,
                part=column,
                is_stream=True,
                group=source.name,
                start=first,
                end=first + (count - 1) * dt,
                is_dated=is_known(start),
                dt=dt,
                azimuth=azimuth,
                dip=dip,
                unit=unit,
                notes=notes,
            )
        )
    return headers


def _start(local: str, header: str) -> float:
    """In UTC. The date is local, and only a receiver's line gives the clock in UTC."""
    clock = re.search(r"UTC time.*?:\s*(\d\d?):(\d\d):(\d\d(?:\.\d+)?)", header)
    try:
        near = values.time_of(local, "the start", day_first=True)
    except BadRecord:
        return NAN
    if clock is None:
        return NAN
    seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    return near + (seconds - near + _DAY / 2) % _DAY - _DAY / 2


def _degrees(text: str) -> float:
    """From degrees, decimal minutes and a letter."""
    match = re.fullmatch(r"(\d{1,3})[^\d.]{1,2}(\d\d?[.,]\d+)'? *([NSEW])", text)
    if match is None:
        return NAN
    angle = int(match[1]) + float(match[2].replace(",", ".")) / 60
    # Without a fix, a receiver gives 0.
    return (-angle if match[3] in "SW" else angle) or NAN


@remembered
def _samples(source: Source) -> Array:
    text = whole_text(source)
    columns = _columns(text)
    return read_columns(text, columns.end(), len(columns[1].split()))


def read_pieces(headers: Sequence[Header], _span: tuple[float, float]) -> list[Series]:
    return [Series(_samples(x.source)[:, x.part], x.dt, x.start) for x in headers]
