"""ITACA's older layout: ten header lines, five samples a line, and a `.metadata` table."""

import re
from dataclasses import replace

from itagmpe.tabular.rows import Content
from itagmpe.tabular.sheet import read_sheet
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import BY_PROVIDER, Header, Series
from itagmpe.waveforms.reading.sources import FILE_LIMIT_MB, Source
from itagmpe.waveforms.reading.text import check_series, head_text, read_samples, whole_text
from itagmpe.waveforms.records import NAN, BadRecord, Distances, Event, Station, overlaid

FORMAT = "older ITACA"
_QUANTITY = re.compile(r"^[ \t]*(\w+) time series in (.*)\n", re.M | re.I)


def is_older_itaca(text: str) -> bool:
    return re.search(r"^\s*Event Date & Time\s*:", text[:1000], re.M | re.I) is not None


def is_metadata(text: str) -> bool:
    first = text.lstrip().partition("\n")[0]
    return "event.datetime" in first and "station.code" in first


def _split(text: str) -> tuple[dict[str, str], re.Match[str]]:
    """Keys go by their first word. The match is the line that ends the header."""
    last = _QUANTITY.search(text)
    if last is None:
        raise BadRecord("wrong sample count", "it is truncated: its header does not end")
    pairs = (line.partition(":") for line in text[: last.start()].split("\n") if line.strip())
    return {key.lower().strip().partition(" ")[0]: value.strip() for key, _, value in pairs}, last


def read_headers(source: Source, text: str) -> list[Header]:
    keys, quantity = _split(text)
    if not quantity[1].lower().startswith("acc"):
        return []
    time = values.time_of(keys.get("event", ""), "the event's time")
    number, _, name = keys.get("station", "").partition("/")
    channel, azimuth, dip = values.orientation_of(keys.get("orientation", ""))
    if not channel:
        raise BadRecord("bad header", "it names no Orientation")
    corners = [
        values.number_of(x, "a corner") for x in re.findall(r"[\d.]+", keys.get("filter", ""))
    ]
    low, high = corners if len(corners) == 2 else (NAN, NAN)
    is_raw = re.match("un|none|raw|not", keys.get("processing", ""), re.I) or not (
        corners or keys.get("processing")
    )
    header = Header(
        source=source,
        format=FORMAT,
        channel=channel,
        station=Station(code=number.strip(), name=name.strip()),
        event=Event(id=values.id_from_time(time), time=time),
        azimuth=azimuth,
        dip=dip,
        processing="" if is_raw else BY_PROVIDER,
        low=low or NAN,
        high=high if 0 < high < 999 else NAN,
    )
    return [header]


def read_series(header: Header) -> Series:
    source = header.source
    keys, quantity = _split(head_text(source.head()))
    count = values.number_of(keys.get("number", ""), "Number of Data")
    dt = values.number_of(keys.get("time", ""), "Time Increment")
    check_series(count, dt)
    unit = values.acceleration_unit(quantity[2].strip())
    text = whole_text(source)
    start = _split(text)[1].end()
    # Only a sign fills a field's first place, so a space before each cuts by width.
    body = text[start:].upper().replace("D", "E").replace("-", " -").replace("E -", "E-")
    return Series(unit * read_samples(body, count, text.count("\n", 0, start) + 1), dt)


Described = tuple[Event, Station, Distances, bool]


def read_metadata(source: Source) -> dict[tuple[float, str], Described]:
    """By the event's time and the station's number, which are all that a record's header has.

    A table of one row also goes by its file's name, which its records' names begin with.
    """
    sheet = read_sheet(Content(source.name, source.read()), _is_wanted, FILE_LIMIT_MB)
    rows = [{key: cells[row] for key, cells in sheet.cells.items()} for row in range(len(sheet))]
    found = [(_described(row), row.get("station.oid", "")) for row in rows]
    if len(found) == 1:
        found.append((found[0][0], source.name.rpartition(".")[0]))
    return {(described[0].time, name): described for described, name in found}


def _is_wanted(key: str) -> bool:
    return key.startswith(("event.", "station.", "distance_", "recording_type"))


def _described(row: dict[str, str]) -> Described:
    def text(key: str) -> str:
        return values.text_of(row.get(key, ""))

    def number(key: str) -> float:
        return values.number_of(text(key), key)

    rake = values.signed_rake(number("event.slip1"))
    event = Event(
        id=text("event.unid"),
        name=text("event.name"),
        time=values.time_of(text("event.datetime"), "event.datetime"),
        lon=number("event.longitude"),
        lat=number("event.latitude"),
        depth=number("event.focaldepth"),
        mechanism=values.mechanism_of(text("event.fault_mechanism.name"), rake),
        strike=number("event.strike1"),
        dip=number("event.dip1"),
        rake=rake,
    )
    listed = [(f"magnitudes/{i}.magtype", f"magnitudes/{i}.value") for i in reversed(range(5))]
    for kind, value in (*listed, ("pref_mag_type", "pref_mag")):
        magnitude = values.magnitude_of(number(f"event.{value}"), text(f"event.{kind}"))
        event = overlaid(event, magnitude)
    station = Station(
        network=text("station.deployment.fdsn_code"),
        code=text("station.code"),
        name=text("station.name"),
        lon=number("station.longitude"),
        lat=number("station.latitude"),
        elevation=number("station.altitude"),
        vs30=number("station.vs30") or NAN,
        ec8=values.site_class_of(text("station.ec8")),
    )
    distances = Distances(*(number(f"distance_{x}") for x in ("repi", "rhyp", "rjb", "rrup")))
    return event, station, distances, text("recording_type").lower().startswith("analog")


def with_metadata(header: Header, known: dict[tuple[float, str], Described]) -> Header:
    names = (header.source.name.rpartition("_")[0], header.station.code)
    found = (known.get((header.event.time, name)) for name in names)
    if (described := next(filter(None, found), None)) is None:
        return header
    event, station, distances, analogue = described
    event, station = overlaid(header.event, event), overlaid(header.station, station)
    return replace(header, event=event, station=station, distances=distances, analogue=analogue)
