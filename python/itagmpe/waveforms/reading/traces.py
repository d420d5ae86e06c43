"""What the readers that go through ObsPy share."""

import contextlib
import functools
import importlib.metadata
import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.records import BadRecord, Station

# ObsPy's C libraries keep global state, and so does the catching of warnings.
_LOCK = threading.Lock()
# SEED's letters for sensors of other things: pressure, temperature, mass position and so on.
_NOT_MOTION = "ABCDEFIKMOQRSTUVW"
# By the module that is missing.
_ADVICE = {
    "obspy": "reading it needs ObsPy: pip install obspy",
    "pkg_resources": "this ObsPy needs pkg_resources: pip install --upgrade obspy, or pip install "
    '"setuptools<80"',
}


@contextlib.contextmanager
def using_obspy() -> Iterator[list[warnings.WarningMessage]]:
    """Lets one thread at a time into ObsPy, and gathers its warnings."""
    with _LOCK, warnings.catch_warnings(record=True, action="always") as caught:
        try:
            import obspy  # noqa: F401
        except ImportError as error:
            cause = _ADVICE.get(error.name or "", f"ObsPy cannot be imported: {error}")
            raise BadRecord("unreadable", cause) from None
        yield caught


@functools.cache
def _reader(encoding: str) -> Callable[..., Any]:
    """ObsPy's plugin for a format. `obspy.read` looks it up anew, which costs more than reading."""
    plugins = importlib.metadata.entry_points(group=f"obspy.plugin.waveform.{encoding}")
    reader: Callable[..., Any] = plugins["readFormat"].load()
    return reader


def damaged(kind: str, cause: object = "") -> BadRecord:
    detail = " ".join(str(cause).split())[:200]
    text = f"the {kind} is damaged or truncated"
    return BadRecord("unreadable", f"{text}: {detail}" if detail else text)


def read_traces(data: bytes, kind: str, encoding: str, **options: Any) -> Any:
    """`encoding` is ObsPy's name for the format, and `kind` ours."""
    with using_obspy() as caught:
        try:
            stream = _reader(encoding)(io.BytesIO(data), **options)
        except Exception as error:  # ObsPy raises whatever its parsers do
            raise damaged(kind, error) from None
    if not options.get("headonly") and any(
        re.search("integrity|end of file|skip", str(each.message)) for each in caught
    ):
        raise damaged(kind, "a block of its samples fails its check")
    return stream


def is_motion(stats: Any, is_free_text: bool) -> bool:
    """Whether a trace holds ground motion. Where a channel is free text, VER is a vertical."""
    if not (stats.sampling_rate >= 1 and stats.npts):
        return False
    if is_free_text and values.is_component_name(stats.channel):
        return True
    return not (len(stats.channel) == 3 and stats.channel[1] in _NOT_MOTION)


def header_of(source: Source, kind: str, stats: Any, part: Any = None) -> Header:
    channel, azimuth, dip = values.orientation_of(stats.channel)
    if not channel:
        raise BadRecord("bad header", "it names no channel (KCMPNM, in SAC)")
    start = stats.starttime.timestamp
    if not values.is_time(start) or not values.is_time(start + stats.npts * stats.delta):
        raise BadRecord("bad header", "its first sample has an impossible time")
    return Header(
        source=source,
        format=kind,
        channel=channel,
        station=Station(stats.network, stats.station, stats.location),
        part=part,
        is_stream=True,
        sensor=values.sensor_of(channel),
        start=start,
        end=start + (stats.npts - 1) * stats.delta,
        dt=stats.delta,
        azimuth=azimuth,
        dip=dip,
    )


def series_of(trace: Any) -> Series:
    return Series(trace.data, trace.stats.delta, trace.stats.starttime.timestamp)
