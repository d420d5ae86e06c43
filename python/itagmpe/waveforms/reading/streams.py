"""Reads a channel of continuous data, whatever its format, and joins its pieces."""

import collections
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from itagmpe.waveforms.reading import miniseed, objects, sac, saf, tromino
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.records import BadRecord

_READERS: dict[str, Callable[[Sequence[Header], tuple[float, float]], list[Series]]] = {
    module.FORMAT: module.read_pieces for module in (sac, saf, tromino, objects)
}


def read_pieces(
    headers: Sequence[Header], span: tuple[float, float], skips_damage: bool = False
) -> list[Series]:
    """Returns one channel's samples within the span, in order: one piece unless there are gaps.

    With `skips_damage`, a block of miniSEED that cannot be decoded is a gap too.
    """
    by_source = collections.defaultdict(list)
    for header in headers:
        if header.end >= span[0] and header.start <= span[1]:
            by_source[header.source].append(header)
    pieces = []
    for source, own in by_source.items():
        try:
            if own[0].format == miniseed.FORMAT:
                whole = miniseed.read_pieces(own, span, skips_damage)
            else:
                whole = _READERS[own[0].format](own, span)
        except BadRecord as error:
            raise BadRecord(error.reason, f"{source.name}: {error}") from None
        pieces += [(_within(each, span), source.name) for each in whole]
    return _joined(sorted((x for x in pieces if len(x[0].samples)), key=lambda x: x[0].start))


def _within(series: Series, span: tuple[float, float]) -> Series:
    low, high = (max(round((time - series.start) / series.dt), -1) for time in span)
    low = max(low, 0)
    samples = series.samples[low : high + 1].astype(float)
    return replace(series, samples=samples, start=series.start + low * series.dt)


def _joined(pieces: Sequence[tuple[Series, str]]) -> list[Series]:
    """Joins pieces that abut, or that overlap with equal samples. Each has its file's name."""
    joined = list(pieces[:1])
    for piece, name in pieces[1:]:
        last, last_name = joined[-1]
        offset = round((piece.start - last.start) / last.dt)
        common = last.samples[offset : offset + len(piece.samples)]
        if (
            math.isclose(piece.dt, last.dt, rel_tol=1e-6)
            and offset <= len(last.samples)
            and np.array_equal(common, piece.samples[: len(common)], equal_nan=True)
        ):
            samples = np.concatenate([last.samples, piece.samples[len(common) :]])
            later = piece if len(samples) > len(last.samples) else last
            joined[-1] = replace(last, samples=samples, fault=later.fault), name
        elif name != last_name and 2 * len(common) > min(len(last.samples), len(piece.samples)):
            cause = f"{last_name} and {name} hold other samples for the same channel and time"
            raise BadRecord("components", f"{cause}; give each sensor or version by itself")
        else:
            joined.append((piece, name))
    return [piece for piece, _ in joined]
