"""ObsPy's Stream, Inventory and Catalog, given from Python. They are never changed."""

import copy
import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from itagmpe.waveforms.reading import inventories, quakeml, sac, traces
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.responses import Epoch
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.records import BadRecord, Station, doubt

FORMAT = "ObsPy"


def is_obspy(value: Any) -> bool:
    """Tells an ObsPy object without importing ObsPy."""
    return any(kind.__module__.startswith("obspy.") for kind in type(value).__mro__)


def contents(value: Any, source: Source) -> Iterator[Header | Epoch | quakeml.Listed | BadRecord]:
    import obspy
    from obspy.core.event import Event

    if isinstance(value, obspy.Stream | obspy.Trace):
        for trace in value if isinstance(value, obspy.Stream) else [value]:
            try:
                yield from _of_trace(trace, source)
            except BadRecord as error:
                yield BadRecord(error.reason, f"{trace.id}: {error}")
    elif isinstance(value, obspy.Inventory):
        yield from inventories.epochs_of(value)
    elif isinstance(value, obspy.Catalog | Event):
        events = [value] if isinstance(value, Event) else value.events
        yield from quakeml.read_events(_as_quakeml(events))
    else:
        kind = type(value).__name__
        raise ValueError(f"of ObsPy's objects, give a Stream, Inventory or Catalog, not a {kind}")


def _as_quakeml(events: Sequence[Any]) -> str:
    """So that origins, magnitudes and picks are chosen by one set of rules."""
    from obspy.core.event import Catalog, ResourceIdentifier

    def named(node: Any, *parts: str) -> Any:
        """A copy with these parts, each with the id that a file may have lacked."""
        node = copy.copy(node)
        node.resource_id = node.resource_id or ResourceIdentifier()
        for part in parts:
            inner = ("arrivals",) if part == "origins" else ()
            setattr(node, part, [named(each, *inner) for each in getattr(node, part)])
        return node

    document = io.BytesIO()
    with traces.using_obspy():
        copies = [named(x, "origins", "magnitudes", "picks", "focal_mechanisms") for x in events]
        for event in copies:
            event.amplitudes, event.station_magnitudes = [], []
        try:
            Catalog(copies).write(document, "QUAKEML")
        except Exception as error:  # ObsPy raises whatever its writer meets
            raise ValueError(f"the Catalog cannot be put as QuakeML: {error}") from None
    return document.getvalue().decode()


def _of_trace(trace: Any, source: Source) -> Iterator[Header | Epoch]:
    stats = trace.stats
    if not traces.is_motion(stats, is_free_text=True) or trace.data.dtype.kind not in "iuf":
        return
    header = traces.header_of(source, FORMAT, stats)
    header = sac.with_sac(header, stats.sac) if "sac" in stats else header
    place = stats.get("coordinates") or {}
    if "longitude" in place and "latitude" in place:
        station = replace(header.station, lon=place["longitude"], lat=place["latitude"])
        header = replace(header, station=station)
    if stats.calib != 1:
        header = replace(header, notes=(doubt("its stats.calib is not 1, and is not applied"),))
    # A merged gap is masked.
    for part in np.ma.clump_unmasked(np.ma.asarray(trace.data)):  # type: ignore[no-untyped-call]
        samples, start = np.asarray(trace.data)[part], header.start + part.start * header.dt
        if len(samples):
            series = Series(samples, header.dt, start)
            yield replace(header, part=series, start=start, end=series.end)
    if stages := inventories.stages_of(stats.get("response")):
        station = Station(stats.network, stats.station, stats.location)
        start, end = math.floor(header.start), math.ceil(header.end)
        yield Epoch(station=station, channel=header.channel, start=start, end=end, stages=stages)


def read_pieces(headers: Sequence[Header], _span: tuple[float, float]) -> list[Series]:
    return [header.part for header in headers]
