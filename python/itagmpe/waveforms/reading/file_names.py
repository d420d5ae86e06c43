"""What ESM's and ITACA's names for files tell of their content."""

import collections
import re
from collections.abc import Sequence
from dataclasses import replace

from itagmpe.waveforms.reading.header import BY_PROVIDER, Header
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.records import is_known

_PROCESSED = re.compile(r"\.(C|MP|AP|MB)\.|C\.DAT$", re.I)
_RAW = re.compile(r"\.(X|CV)\.|X\.DAT$", re.I)
# NET.STA.LOC.CHA.EVENT.ACC.MP.mseed
_ESM = re.compile(r"\.([^.]+)\.(ACC|VEL|DIS|SA|SD)\.(MP|MB|AP|CV)\b", re.I)
# The preferred first.
_UNITS = {"ACC": "cm/s2", "VEL": "cm/s", "DIS": "cm"}
_STAGES = ("MP", "MB", "AP", "CV")


def has_processed_name(source: Source) -> bool:
    # After the channel, since a network may be called MP.
    return _PROCESSED.search(source.base_name[8:]) is not None


def has_raw_name(source: Source) -> bool:
    return _RAW.search(source.base_name[8:]) is not None


def with_name(header: Header) -> Header | None:
    """A stream, with the unit, stage and event that its name gives. None for a spectrum."""
    if has_processed_name(header.source):
        header = replace(header, processing=BY_PROVIDER)
    if not (match := _ESM.search(header.source.base_name)):
        return header
    if not (unit := _UNITS.get(match[2].upper())):
        return None
    event = header.event if is_known(header.event.time) else replace(header.event, id=match[1])
    note = f"ESM's name for the file means that its samples are in {unit}"
    return replace(header, event=event, unit=unit, unit_note=note)


def best_versions(headers: Sequence[Header]) -> list[Header]:
    """Keeps one of ESM's streams of a record, which share their codes and times.

    Acceleration comes before velocity and displacement; then the version with most components,
    and the stage that had most care.
    """
    records: dict[object, dict[tuple[int, int], list[Header]]] = collections.defaultdict(dict)
    kept = []
    for header in headers:
        match = _ESM.search(header.source.base_name) if header.is_stream else None
        if match is None:
            kept.append(header)
            continue
        station = header.station
        versions = records[match[1], station.id, station.location, header.sensor]
        rank = list(_UNITS).index(match[2].upper()), _STAGES.index(match[3].upper())
        versions.setdefault(rank, []).append(header)
    for versions in records.values():
        sizes = {rank: len({x.channel for x in each}) for rank, each in versions.items()}
        kept += versions[min((rank[0], -sizes[rank], rank) for rank in versions)[-1]]
    return kept
