"""Sorts the stretches of continuous data into those that one sensor recorded together.

Each SAC file has a header of its own, and those of one record, or one earthquake, may disagree.
"""

import collections
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace

from itagmpe.waveforms.catalogue import SAME_TIME
from itagmpe.waveforms.reading.header import Header
from itagmpe.waveforms.reading.values import common_start, id_from_time
from itagmpe.waveforms.records import Event, is_known, overlaid

# In seconds. A file's stretches that are closer than this are one, with a gap; and two files'.
_LONGEST_GAP, _LONGEST_BETWEEN_FILES = 60.0, 10.0
# In degrees. Origins that are further apart are different earthquakes'.
_SAME_PLACE = 0.2


def sensor_key(header: Header) -> tuple[str, ...]:
    station = header.station
    return station.network, station.code, station.location, header.sensor, header.group


def recordings(headers: Sequence[Header]) -> Iterator[list[Header]]:
    """Yields the stretches of each sensor and time. They agree on their event."""
    by_sensor = collections.defaultdict(list)
    for header in _with_shared_origins(headers):
        by_sensor[sensor_key(header)].append(header)
    for stretches in by_sensor.values():
        for cluster in _clusters(stretches):
            for instrument in _by_instrument(cluster):
                yield from map(_agreed, _by_event(instrument))


def _with_shared_origins(headers: Sequence[Header]) -> list[Header]:
    """Gives one time and id to origins that differ a little, unless one channel has both."""
    by_origin = collections.defaultdict(list)
    for header in (each for each in headers if is_known(each.event.time)):
        # Single precision leaves a time unsure by some milliseconds.
        by_origin[round(header.event.time, 2)].append(header)
    events: list[tuple[list[Header], set[object]]] = []
    for time, own in sorted(by_origin.items()):
        channels: set[object] = {(*sensor_key(x), x.instrument, x.channel) for x in own}
        for members, taken in reversed(events[-20:]):
            first, last = members[0].event, members[-1].event
            apart = math.hypot(own[0].event.lon - first.lon, own[0].event.lat - first.lat)
            is_near = time - first.time < SAME_TIME and not apart > _SAME_PLACE
            if is_near and (taken.isdisjoint(channels) or time - last.time < 0.05):
                members += own
                taken |= channels
                break
        else:
            events.append((list(own), channels))
    shared = [header for header in headers if not is_known(header.event.time)]
    for members, _ in events:
        time = statistics.median_low(header.event.time for header in members)
        origin = Event(id=id_from_time(time), time=time)
        shared += [replace(x, event=overlaid(x.event, origin)) for x in members]
    return shared


def _clusters(stretches: Sequence[Header]) -> Iterator[list[Header]]:
    cluster: list[Header] = []
    end = -math.inf
    for header in sorted(stretches, key=lambda header: header.start):
        is_same_file = any(header.source == other.source for other in cluster[-6:])
        if cluster and header.start - end > (
            _LONGEST_GAP if is_same_file else _LONGEST_BETWEEN_FILES
        ):
            yield cluster
            cluster, end = [], -math.inf
        cluster.append(header)
        end = max(end, header.end)
    yield cluster


def _repeats_a_channel(groups: Sequence[Sequence[Header]]) -> bool:
    channels = [channel for group in groups for channel in {header.channel for header in group}]
    return len(channels) > len(set(channels))


def _by_instrument(cluster: list[Header]) -> list[list[Header]]:
    """The instruments' names part them only where the codes do not: a name may be a component's."""
    groups = collections.defaultdict(list)
    for header in cluster:
        groups[header.instrument].append(header)
    if not _repeats_a_channel(list(groups.values())):
        return [cluster]
    return [[replace(x, sensor=name or x.sensor) for x in own] for name, own in groups.items()]


def _by_event(cluster: list[Header]) -> list[list[Header]]:
    """Files with different origins are different records. One without joins the nearest in time.

    Different names alone part them only if a channel repeats: a name may be the file's own.
    """
    timed, named = collections.defaultdict(list), collections.defaultdict(list)
    for header in cluster:
        if is_known(header.event.time):
            timed[header.event.time].append(header)
        else:
            named[header.event.id].append(header)
    groups = list(timed.values())
    if not groups:
        return list(named.values()) if _repeats_a_channel(list(named.values())) else [cluster]
    rest = []
    for header in (header for own in named.values() for header in own):
        lacking = [x for x in groups if all(other.channel != header.channel for other in x)]
        nearest = min(lacking, key=lambda x: abs(x[0].start - header.start), default=None)
        if nearest and nearest[0].start < header.end and header.start < nearest[0].end:
            nearest.append(header)
        else:
            rest.append(header)
    return [*groups, rest] if rest else groups


def _agreed(headers: list[Header]) -> list[Header]:
    """What one component's header tells of the event, the station and the picks holds for all."""
    if len({(x.event, x.station, x.p_time, x.s_time) for x in headers}) > 1:
        event, station = Event(), headers[0].station
        for header in sorted(headers, key=lambda x: is_known(x.event.time)):
            event, station = overlaid(event, header.event), overlaid(station, header.station)
        if not is_known(event.time):
            names = [header.event.id for header in headers if header.event.id]
            event = replace(event, id=common_start(names) or event.id)
        p_time = min(filter(is_known, (header.p_time for header in headers)), default=math.nan)
        s_time = min(filter(is_known, (header.s_time for header in headers)), default=math.nan)
        headers = [
            replace(x, event=event, station=station, p_time=p_time, s_time=s_time) for x in headers
        ]
    return sorted(headers, key=lambda header: header.start)
