"""ESM's ASDF, an HDF5 file. The layout is that of a program that reads them: no real one was seen.

So whatever departs from it is refused, and nothing is assumed.
"""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from itagmpe.waveforms.reading import inventories, quakeml, values
from itagmpe.waveforms.reading.header import BY_PROVIDER, Header, Series
from itagmpe.waveforms.reading.responses import Epoch
from itagmpe.waveforms.reading.sources import FILE_LIMIT_MB, Source
from itagmpe.waveforms.reading.text import check_series
from itagmpe.waveforms.reading.traces import damaged
from itagmpe.waveforms.records import NAN, BadRecord, Distances, Event, Station, doubt, is_known

FORMAT = "ASDF"
_NAME = re.compile(r"([^.]*)\.([^.]+)\.([^.]*)\.([^._]+)__[^_]+__[^_]+__(.+)")
_UNTESTED = "the ASDF reader was never tried on a real file; compare a peak with ESM's own"


def is_hdf5(head: bytes) -> bool:
    return head.startswith(b"\x89HDF\r\n\x1a\n")


@contextlib.contextmanager
def _opened(source: Source) -> Iterator[Any]:
    try:
        import h5py
    except ImportError:
        cause = "reading it needs h5py: pip install h5py"
        raise BadRecord("unreadable", cause) from None
    try:
        with source.opened() as data, h5py.File(data, "r") as file:
            yield file
    except BadRecord:
        raise
    except Exception as error:  # h5py's errors have no common type
        raise damaged("HDF5 file", error) from None


def _unlike(cause: str) -> BadRecord:
    return BadRecord("unreadable", f"it is not laid out as ESM's ASDF: {cause}")


def _node(group: Any, *path: str) -> Any:
    """Follows no link, and takes no data, that lead out of the file."""
    import h5py

    for name in path:
        if not isinstance(group, h5py.Group) or not isinstance(
            group.get(name, getlink=True), h5py.HardLink
        ):
            raise _unlike(f"it has no {'/'.join(path)}")
        group = group[name]
    if isinstance(group, h5py.Dataset) and (group.external or group.is_virtual):
        raise _unlike(f"{path[-1]} is kept in another file")
    return group


def _document(node: Any) -> bytes:
    if node.nbytes > FILE_LIMIT_MB * 10**6:
        raise BadRecord("too large", f"{node.name} is larger than the limit of {FILE_LIMIT_MB} MB")
    return bytes(node[()].tobytes()).strip(b"\0 \n\r\t")


def _attributes(node: Any) -> dict[str, str]:
    pairs = node.attrs.items()
    return {key: x.decode(errors="replace") if isinstance(x, bytes) else str(x) for key, x in pairs}


def contents(source: Source) -> list[Header | Epoch | quakeml.Listed | BadRecord]:
    """Returns the accelerograms, their stations and events, and the faults of single ones."""
    found: list[Header | Epoch | quakeml.Listed | BadRecord] = []
    with _opened(source) as file:
        stations = _node(file, "Waveforms")
        _node(file, "AuxiliaryData", "Headers")
        found += quakeml.read_events(_document(_node(file, "QuakeML")).decode(errors="replace"))
        events = {x.public_id: x.event for x in found if isinstance(x, quakeml.Listed)}
        for station in (_node(stations, name) for name in stations):
            for name in station:
                try:
                    if name == "StationXML":
                        found += _places(_document(_node(station, name)))
                    elif header := _header(source, file, _node(station, name), events):
                        found.append(header)
                except BadRecord as error:
                    found.append(BadRecord(error.reason, f"{name}: {error}"))
    return found


def _places(document: bytes) -> list[Epoch]:
    """Without the responses, since the samples are not counts."""
    epochs = inventories.parse_epochs(document, "StationXML")
    return [replace(epoch, stages=None) for epoch in epochs]


def _header(source: Source, file: Any, node: Any, events: dict[str, Event]) -> Header | None:
    """None for a velocity or a displacement."""
    if not (parts := _NAME.fullmatch(node.name.rpartition("/")[2])):
        raise _unlike("its name is not NET.STA.LOC.CHA__start__end__TAG")
    if getattr(node, "ndim", 0) != 1 or node.dtype.kind != "f":
        raise _unlike("its samples are not one row of real numbers")
    network, code, location, name, tag = parts.groups()
    own = _attributes(node)
    keys = _attributes(_node(file, "AuxiliaryData", "Headers", f"{network}_{code}", tag)) | own

    def number(key: str) -> float:
        return values.number_of(keys.get(key, ""), key)

    size, order = values.unit_of(keys.get("units", ""))
    if order != 2:
        return None
    rate, start = number("sampling_rate"), number("starttime") / 1e9
    dt = 1 / rate if rate else NAN
    check_series(len(node), dt)
    if own.get("event_id") not in events or not values.is_time(start):
        raise _unlike("it has no starttime, or no event_id that the QuakeML has")
    event = events[own["event_id"]]
    mechanism = event.mechanism or values.mechanism_of(keys.get("focal_mechanism", ""))
    channel, azimuth, dip = values.orientation_of(name)
    low, high = (number(f"{side}_cut_frequency_hz") or NAN for side in ("low", "high"))
    stated = values.text_of(keys.get("processing", ""))
    is_raw = values.means_raw(keys.get("processing", "")) or not (stated or is_known(low))
    return Header(
        source=source,
        format=FORMAT,
        channel=channel,
        station=Station(network, code, location, vs30=number("vs30_m_s") or NAN),
        part=(node.name, size),
        sensor=values.sensor_of(channel),
        event=replace(event, mechanism=mechanism),
        distances=Distances(repi=number("epicentral_distance_km")),
        start=start,
        end=start + (len(node) - 1) * dt,
        dt=dt,
        azimuth=azimuth,
        dip=dip,
        processing="" if is_raw else stated or BY_PROVIDER,
        low=low,
        high=high,
        notes=(doubt(_UNTESTED),),
    )


def read_series(header: Header) -> Series:
    path, size = header.part
    with _opened(header.source) as file, np.errstate(all="ignore"):
        samples = size * file[path][()].astype(float)
    if not np.isfinite(samples).all():
        raise BadRecord("not a number", f"{path} holds a sample that is not a number")
    return Series(samples, header.dt, header.start)
