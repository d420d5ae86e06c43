"""AFAD's older text: `LABEL : value` lines, then three columns of raw acceleration in cm/s²."""

import re

from itagmpe.arrays import Array
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.sources import Source, remembered
from itagmpe.waveforms.reading.text import (
    check_count,
    check_series,
    peak_note,
    read_columns,
    whole_text,
)
from itagmpe.waveforms.records import NAN, BadRecord, Event, Station, overlaid

FORMAT = "AFAD"
_COLUMNS = re.compile(r"^(?:[ \t]*(?:N-S|E-W|U-D)){3}[ \t]*\n", re.M)


def is_afad(text: str) -> bool:
    return text.lstrip().startswith("STRONG GROUND MOTION RECORDS OF TURK")


def _split(text: str) -> tuple[dict[str, str], re.Match[str]]:
    """The labels lose their units. The match is the line that names the columns."""
    if not (columns := _COLUMNS.search(text)):
        raise BadRecord("bad header", "no line names its columns N-S, E-W and U-D")
    lines = (line.partition(":") for line in text[: columns.start()].split("\n"))
    return {key.partition("(")[0].strip().upper(): x.strip() for key, _, x in lines}, columns


def read_headers(source: Source, text: str) -> list[Header]:
    keys, columns = _split(text)

    def number(label: str) -> float:
        return values.number_of(keys.get(label, ""), label)

    def time(label: str) -> float:
        return values.time_of(keys.get(label, "").partition("(")[0], label, day_first=True)

    count, dt, start = number("NUMBER OF DATA"), number("SAMPLING INTERVAL"), time("RECORD TIME")
    check_series(count, dt)
    origin = time("EARTHQUAKE DATE")
    lon, lat = _place(keys.get("EPICENTER COORDINATES", ""))
    depth = number("EARTHQUAKE DEPTH")
    event = Event(id=values.id_from_time(origin), time=origin, lon=lon, lat=lat, depth=depth)
    for size, kind in re.findall(r"(\d+(?:\.\d+)?) *(M\w*)?", keys.get("EARTHQUAKE MAGNITUDE", "")):
        event = overlaid(event, values.magnitude_of(float(size), kind))
    lon, lat = _place(keys.get("STATION COORDINATES", ""))
    station = Station(
        network="TK",
        code=keys.get("STATION ID", ""),
        name=keys.get("PLACE", ""),
        lon=lon,
        lat=lat,
        elevation=number("STATION ALTITUDE"),
    )
    peaks = dict(re.findall(r"\((\w-\w)\) *(-?\d+\.?\d*)", keys.get("RAW PGA VALUES", "")))
    headers = []
    for column, name in enumerate(re.findall(r"\w-\w", columns[0])):
        channel, azimuth, dip = values.orientation_of(name)
        headers.append(
            Header(
                source=source,
                format=FORMAT,
                channel=channel,
                station=station,
                part=(column, float(peaks.get(name, NAN))),
                event=event,
                start=start,
                end=start + (count - 1) * dt,
                dt=dt,
                azimuth=azimuth,
                dip=dip,
            )
        )
    return headers


def _place(text: str) -> tuple[float, float]:
    """Longitude and latitude, from 36.91980N-27.44350E."""
    match = re.fullmatch(r"(\d+\.?\d*) *([NS]) *- *(\d+\.?\d*) *([EW])", text)
    if match is None:
        return NAN, NAN
    lat, lon = (
        -float(x) if side in "SW" else float(x)
        for x, side in (match.group(1, 2), match.group(3, 4))
    )
    return lon, lat


@remembered
def _samples(source: Source) -> Array:
    text = whole_text(source)
    keys, columns = _split(text)
    samples = read_columns(text, columns.end(), 3)
    check_count(len(samples), values.number_of(keys.get("NUMBER OF DATA", ""), "NUMBER OF DATA"))
    return samples


def read_series(header: Header) -> Series:
    column, peak = header.part
    samples = _samples(header.source)[:, column].copy()
    return Series(samples, header.dt, header.start, peak_note(samples, peak))
