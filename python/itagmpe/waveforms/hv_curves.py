"""Which records make one H/V curve, and what the curve is called."""

import collections
import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple, TypeVar

from itagmpe.waveforms.grouping import Pending
from itagmpe.waveforms.hv_settings import HvSettings
from itagmpe.waveforms.reading.values import id_from_time

T = TypeVar("T")


class Curve(NamedTuple):
    """`name` is the station, with whatever else tells its curves apart."""

    name: str
    method: str


def method_of(pending: Pending, method: str) -> str:
    """A record of a known earthquake is taken as one, and any other raw one as noise."""
    header = pending.channels[0].header
    is_noise = not pending.record.event.id and (header.is_stream or not header.processing)
    return method if method != "auto" else "noise" if is_noise else "earthquake"


def file_by_file(pending: Pending) -> list[Pending]:
    """Parts whole recordings that claim the same time, as from an instrument that has no clock."""
    files = _groups((x for each in pending.channels for x in each.headers), lambda x: x.source.name)
    spans = sorted((min(x.start for x in own), max(x.end for x in own)) for own in files)
    is_whole = all(len({x.channel for x in own}) == len(pending.channels) for own in files)
    if not (is_whole and any(b[0] < sum(a) / 2 for a, b in itertools.pairwise(spans))):
        return [pending]
    parts = []
    for number, own in enumerate(files, start=1):
        name = own[0].source.name
        channels = tuple(
            replace(each, headers=tuple(x for x in each.headers if x.source.name == name))
            for each in pending.channels
        )
        record = replace(pending.record, id=f"{pending.record.id}#{number}", files=(name,))
        span = (min(x.start for x in own), max(x.end for x in own))
        parts.append(replace(pending, record=record, channels=channels, span=span))
    return parts


def curves_of(pending: Sequence[Pending], settings: HvSettings) -> tuple[list[Curve], list[str]]:
    """Each record's curve; and the sensors whose recordings of noise were kept apart.

    A portable instrument writes one station code at every point of a survey.
    """
    methods = [method_of(each, settings.method) for each in pending]
    stations = [each.record.station for each in pending]
    names = [each.id for each in stations]
    for group in _groups(range(len(pending)), lambda i: names[i]):
        _tell_apart(names, group, [stations[i].location for i in group])
    for group in _groups(range(len(pending)), lambda i: (names[i], methods[i])):
        events = [pending[i].record.event.id for i in group]
        # An accelerometer that took another's place, between earthquakes, adds to its curve.
        if methods[group[0]] == "noise" or len(set(events)) < len(events):
            _tell_apart(names, group, [pending[i].record.sensor for i in group])
    parted = []
    noise = [i for i, method in enumerate(methods) if method == "noise" and not settings.pool]
    for group in (each for each in _groups(noise, lambda i: names[i]) if len(each) > 1):
        parted.append(names[group[0]])
        _tell_apart(names, group, _recording_names([pending[i] for i in group]))
    return [Curve(*pair) for pair in zip(names, methods, strict=True)], parted


def _groups(items: Iterable[T], key: Callable[[T], object]) -> list[list[T]]:
    groups = collections.defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def _tell_apart(names: list[str], group: Sequence[int], words: Sequence[str]) -> None:
    if len(set(words)) > 1:
        for index, word in zip(group, words, strict=True):
            names[index] += f".{word}"


def _recording_names(recordings: Sequence[Pending]) -> list[str]:
    """By the first of these that tells them all apart: file, folder, time, or a number."""
    files = [[PurePath(name) for name in each.record.files] for each in recordings]
    starts = [id_from_time(each.span[0]) for each in recordings]
    stems = [own[0].stem if len(own) == 1 else "" for own in files]
    folders = [own[0].parent.name if own else "" for own in files]
    numbers = [str(number + 1) for number in range(len(recordings))]
    return next(x for x in (stems, folders, starts, numbers) if all(x) and len(set(x)) == len(x))
