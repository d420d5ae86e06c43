"""miniSEED 2, and the samples of a full SEED volume.

ObsPy decodes the blocks. They are sorted by channel here, so that a record costs the decoding of
its own blocks alone, and a bad block spoils no other record.
"""

import collections
import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.waveforms.reading import traces
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.records import BadRecord, doubt

FORMAT = "miniSEED"
# A sequence number, the quality, the codes, a year and day, then an hour, a minute and a second.
_BLOCK = re.compile(rb"[0-9 \0]{6}[DRQM][ \0].{16}[\0-\x17][\0-\x3b][\0-\x3c].{21}", re.S)
# Blanks and zeros pad a file; the letters mark a full volume's control headers.
_NO_SAMPLES = re.compile(rb"[0-9 \0]{6}([VAST][ *]|[ \0]{42})|[\s\0]*\Z")
_LENGTHS = [2**power for power in range(7, 21)]
_LENGTH_BLOCKETTE = 1000


@dataclass(frozen=True, eq=False)
class _Blocks:
    """A channel's blocks, as rows of start and end in bytes. A cut file lacks what follows."""

    places: Array
    is_cut: bool


@dataclass
class _Found:
    places: list[list[int]] = field(default_factory=list)
    is_cut: bool = False
    precedes_junk: bool = False


def is_miniseed(head: bytes) -> bool:
    """Allows for blank blocks in front."""
    start = 0
    while re.match(rb"\d{6} {122}| {128}", head[start : start + 128]):
        start += 128
    first = head[start : start + 64]
    return re.match(rb"[0-9 \0]{6}[DRQM][ \0]", first) is not None and b"\0" in first[8:]


def _length(data: bytes, start: int) -> int:
    """The length that the block states; or else the distance to the next block."""
    year, day = struct.unpack_from(">HH", data, start + 20)
    order = ">" if 1900 <= year <= 2100 and 1 <= day <= 366 else "<"
    previous, (offset,) = 47, struct.unpack_from(order + "H", data, start + 46)
    while previous < offset <= len(data) - start - 7:
        kind, following, power = struct.unpack_from(order + "HH2xB", data, start + offset)
        if kind == _LENGTH_BLOCKETTE and 2**power in _LENGTHS:
            return int(2**power)
        previous, offset = offset, following
    ends = (x for x in _LENGTHS if start + x >= len(data) or _BLOCK.match(data, start + x))
    return int(next(ends, _LENGTHS[0]))


def _by_channel(data: bytes) -> dict[bytes, _Found]:
    """Keyed by the twelve bytes of the codes: station, location, channel and network."""
    channels: dict[bytes, _Found] = collections.defaultdict(_Found)
    start, found = 0, _Found()
    while start < len(data):
        if not _BLOCK.match(data, start):
            following = _BLOCK.search(data, start)
            end = following.start() if following else len(data)
            found.precedes_junk |= not _NO_SAMPLES.match(data, start, end)
            start = end
            continue
        found, end = channels[data[start + 8 : start + 20]], start + _length(data, start)
        if end > len(data):
            found.is_cut = True
        elif found.places and found.places[-1][1] == start:
            found.places[-1][1] = end
        else:
            found.places.append([start, end])
        start = end
    return channels


def read_headers(source: Source) -> Iterator[Header | BadRecord]:
    """Yields a header for each stretch of each channel of ground motion, or the channel's fault."""
    data = source.read()
    channels = _by_channel(data)
    if not channels and is_miniseed(data[:4096]):
        raise traces.damaged(FORMAT, "it has no whole block")
    for codes, found in channels.items():
        blocks = _Blocks(np.array(found.places), found.is_cut)
        note = "its miniSEED holds bytes that are no block; samples may be missing at its end"
        notes = [doubt(note)] if found.precedes_junk else []
        cut = ["its miniSEED ends within a block, which is left out"] if found.is_cut else []
        try:
            if not found.places:
                raise traces.damaged(FORMAT, "it has no whole block")
            own = b"".join(data[start:end] for start, end in found.places)
            for trace in traces.read_traces(own, FORMAT, "MSEED", headonly=True):
                if traces.is_motion(trace.stats, is_free_text=False):
                    header = traces.header_of(source, FORMAT, trace.stats, blocks)
                    yield replace(header, notes=(*notes, *cut)) if notes or cut else header
        except BadRecord as error:
            name = " ".join(codes[:10].decode("ascii", "replace").split())
            yield BadRecord(error.reason, f"{error} (in {name})" if name else str(error))


def read_pieces(
    headers: Sequence[Header], span: tuple[float, float], skips_damage: bool = False
) -> list[Series]:
    """Decodes the channel that these stretches of one file belong to."""
    pieces = []
    for blocks in {id(header.part): header.part for header in headers}.values():
        own = [header for header in headers if header.part is blocks]
        start, end, dt = own[0].start, max(header.end for header in own), own[0].dt
        limits = {}
        if span[0] > start + 60 or span[1] < end - 60:
            from obspy import UTCDateTime

            limits = {"starttime": UTCDateTime(span[0] - dt), "endtime": UTCDateTime(span[1] + dt)}
        data = own[0].source.read_parts(blocks.places.tolist())
        found = _decoded(data, limits, skips_damage)
        if found and blocks.is_cut and span[1] >= end - dt:
            fault = traces.damaged(FORMAT, "its last block is not whole")
            found[-1] = replace(found[-1], fault=fault)
        pieces += found
    return pieces


def _decoded(data: bytes, limits: dict[str, Any], skips_damage: bool) -> list[Series]:
    """To skip damage, it halves the blocks until those that cannot be decoded stand alone."""
    try:
        stream = traces.read_traces(data, FORMAT, "MSEED", **limits)
    except BadRecord:
        if not skips_damage:
            raise
        middle = 0
        while 2 * (end := middle + _length(data, middle)) <= len(data):
            middle = end
        middle = middle or _length(data, 0)
        halves = (data[:middle], data[middle:]) if middle < len(data) else ()
        return [piece for half in halves for piece in _decoded(half, limits, skips_damage)]
    # A damaged header may give its block a rate of 0.
    timed = (x for x in stream if traces.is_motion(x.stats, is_free_text=False))
    return [traces.series_of(x) for x in timed if x.data.dtype.kind in "iuf"]
