"""SAC, binary in either byte order or alphanumeric, through ObsPy."""

import math
import re
import struct
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from itagmpe.waveforms.reading import traces, values
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.records import NAN, BadRecord, Event, Station, is_known, overlaid

FORMAT = "SAC"
# Alphanumeric SAC: fourteen lines of five numbers, and eight of five integers.
_AS_TEXT = re.compile(rb"(( *[-+.\deE]++){5} *\r?\n){14}(( *[-\d]++){5} *\r?\n){8}")
_HEADER_LINES, _HEADER_BYTES = 30, 632
_UNDEFINED = -12345
_TIME_SERIES = 1
_UNITS = {6: "nm", 7: "nm/s", 8: "nm/s2"}
_MAGNITUDES = {52: "mb", 53: "Ms", 54: "ML", 55: "Mw", 56: "Md"}
_DAY = 86_400


def _version_and_count(head: bytes) -> tuple[int, int] | None:
    """NVHDR and NPTS, if this is a binary header: its other numbers must be plausible too."""
    if len(head) < 440:
        return None
    for order in "<>":
        version, count = struct.unpack_from(f"{order}i8xi", head, 304)
        (interval,) = struct.unpack_from(f"{order}f", head)
        (is_even,) = struct.unpack_from(f"{order}i", head, 420)
        is_marked = struct.pack(f"{order}f", _UNDEFINED) in head[:280] or b"-12345" in head[440:632]
        if version in (6, 7) and (is_marked or (is_even == 1 and 1e-6 < interval < 1e6)):
            return version, count
    return None


def is_sac(head: bytes) -> bool:
    return bool(_version_and_count(head) or _AS_TEXT.match(head))


def _trace(source: Source, **options: Any) -> Any:
    data, encoding = source.read(), "SAC"
    if _AS_TEXT.match(data):
        # ObsPy cannot read a last line that is shorter than the others.
        *header, samples = data.split(b"\n", _HEADER_LINES)
        encoding, data = "SACXY", b"\n".join([*header, *samples.split()])
    elif (sizes := _version_and_count(data)) and sizes[0] == 7:
        # Its footer repeats numbers of the header in double precision.
        data = data[: _HEADER_BYTES + 4 * max(sizes[1], 0)]
    return traces.read_traces(data, FORMAT, encoding, **options)[0]


def read_headers(source: Source) -> list[Header]:
    """Returns none for a spectrum, or a channel that is not of ground motion."""
    stats = _trace(source, headonly=True).stats
    if stats.sac.get("iftype", _TIME_SERIES) != _TIME_SERIES or not traces.is_motion(stats, True):
        return []
    if stats.sac.get("leven", 1) == 0:
        raise BadRecord("bad header", "its samples are not evenly spaced (LEVEN)")
    return [with_sac(traces.header_of(source, FORMAT, stats), stats.sac)]


def read_pieces(headers: Sequence[Header], _span: tuple[float, float]) -> list[Series]:
    return [traces.series_of(_trace(headers[0].source))]


def with_sac(header: Header, sac: Any) -> Header:
    """Adds what SAC's header tells of the event, the station, the sensor and the picks."""

    def number(key: str) -> float:
        value = float(str(sac.get(key, NAN)))  # by its digits: the header is single precision
        return value if math.isfinite(value) and value != _UNDEFINED else NAN

    def text(key: str) -> str:
        return str(sac.get(key, "")).replace(str(_UNDEFINED), "").strip()

    def time(key: str) -> float:
        moment = reference + number(key)
        return moment if values.is_time(moment) else NAN

    reference = _reference_time(header, sac)
    # Some programs end the event's name with the channel.
    name = re.sub(rf"[._ ]*{re.escape(text('kcmpnm'))}$", "", text("kevnm"))
    name = name if len(text("kcmpnm")) > 1 else text("kevnm")
    # ObsPy puts 1970 for an undefined date, and writes it so.
    is_dated = abs(reference) >= _DAY or ("nzyear" in sac and not name)
    depth, origin = number("evdp"), time("o") if is_dated else NAN
    event = Event(
        id=values.id_from_time(origin) or name,
        name=name,
        time=origin,
        lon=number("evlo"),
        lat=number("evla"),
        # Older files have metres.
        depth=depth / 1000 if depth > 800 else depth,
    )
    magnitude = values.magnitude_of(number("mag"), _MAGNITUDES.get(sac.get("imagtyp"), ""))
    place = Station(lon=number("stlo"), lat=number("stla"), elevation=number("stel"))
    picks = {"P": time("a")} if _phase_of(text("ka")) != "S" else {"S": time("a")}
    for index in reversed(range(10)):
        if is_known(time(f"t{index}")):
            picks[_phase_of(text(f"kt{index}"))] = time(f"t{index}")
    unit = _UNITS.get(sac.get("idep"), "")
    return replace(
        header,
        instrument=text("kinst"),
        is_dated=is_dated,
        group="" if is_dated else name or header.source.folder,
        event=overlaid(event, magnitude),
        station=overlaid(header.station, place),
        azimuth=header.azimuth if math.isnan(number("cmpaz")) else number("cmpaz"),
        # SAC measures from up, and SEED from the horizontal.
        dip=header.dip if math.isnan(number("cmpinc")) else number("cmpinc") - 90,
        unit=unit,
        unit_note=f"SAC marks it as corrected, which means {unit}; --units overrides that",
        p_time=picks.get("P", NAN),
        s_time=picks.get("S", NAN),
    )


def _reference_time(header: Header, sac: Any) -> float:
    """The header's own, since B is stale in a trace that was cut after reading."""
    try:
        day = values.time_of(f"{int(sac['nzyear'])}-01-01", "") + (int(sac["nzjday"]) - 1) * _DAY
        clock = 3600 * int(sac["nzhour"]) + 60 * int(sac["nzmin"]) + int(sac["nzsec"])
        return day + clock + int(sac["nzmsec"]) / 1000
    except (KeyError, ValueError):
        return header.start - float(sac.get("b", 0))


def _phase_of(label: str) -> str:
    """P or S for a first arrival, which may be written as HYPO's IPU0 or ES 2."""
    match = re.match(r"[IE]?([PS])(?![A-Za-z]?[PSKps])", label, re.I)
    return match[1].upper() if match else ""
