"""Recognises each file by its content, and reads its header."""

import collections
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, TypeAlias

from itagmpe.tabular.progress import progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.reading import (
    afad,
    asdf,
    columns,
    dyna,
    file_names,
    inventories,
    miniseed,
    objects,
    older_itaca,
    peer,
    poles_and_zeros,
    quakeml,
    sac,
    saf,
    tromino,
)
from itagmpe.waveforms.reading.header import Header, Series
from itagmpe.waveforms.reading.responses import Epoch
from itagmpe.waveforms.reading.sources import Source, find_sources, rejected_file
from itagmpe.waveforms.reading.text import head_text, whole_text
from itagmpe.waveforms.records import BadRecord, Rejection

FORMATS = (
    "ITACA's and ESM's ASCII, PEER's AT2, AFAD's text, plain columns, miniSEED 2, SEED, SAC, "
    "ESM's ASDF, SESAME's SAF and Tromino's text; with QuakeML, StationXML, dataless SEED, RESP, "
    "ArcLink or SeisComP XML, and SAC's poles and zeros"
)
_SERIES_READERS: dict[str, Callable[[Header], Series]] = {
    module.FORMAT: module.read_series for module in (dyna, older_itaca, peer, afad, columns, asdf)
}
_TEXT_READERS = (
    (dyna.is_dyna, dyna.read_headers),
    (older_itaca.is_older_itaca, older_itaca.read_headers),
    (peer.is_peer, peer.read_headers),
    (afad.is_afad, afad.read_headers),
    (saf.is_saf, saf.read_headers),
    (tromino.is_tromino, tromino.read_headers),
)
# A file so named is meant as a record, so it is not passed over in silence.
_RECORD_NAME = re.compile(
    r"(\.(acc(\.\w\w)?\.asc|cor\.acc|at2|m(ini)?seed|sac|saf|zip)|_(NS|WE|UP)[XC]\.dat)(\.gz)?$",
    re.I,
)
_Content: TypeAlias = Header | Epoch | quakeml.Listed | BadRecord


@dataclass
class Scan:
    headers: list[Header] = field(default_factory=list)
    events: list[quakeml.Listed] = field(default_factory=list)
    epochs: list[Epoch] = field(default_factory=list)
    rejected: list[Rejection] = field(default_factory=list)
    # Counted by suffix.
    passed_over: collections.Counter[str] = field(default_factory=collections.Counter)
    described: dict[tuple[float, str], older_itaca.Described] = field(default_factory=dict)

    def add(self, source: Source, contents: Iterable[_Content]) -> None:
        is_used = False
        for each in contents:
            is_used = True
            if isinstance(each, Header):
                self.headers.append(each)
            elif isinstance(each, Epoch):
                self.epochs.append(each)
            elif isinstance(each, BadRecord):
                self.rejected.append(rejected_file(source, each))
            else:
                self.events.append(each)
        if is_used:
            source.note_as_input()
        else:
            self.pass_over(source)

    def pass_over(self, source: Source) -> None:
        if not source.base_name.upper().startswith("README"):
            self.passed_over[PurePath(source.base_name).suffix[:12] or "no suffix"] += 1


def scan(
    inputs: Sequence[Any], avoid: FilePath | None = None, told: columns.Told | None = None
) -> Scan:
    """Reads paths and ObsPy's objects. Without `told`, a file of no known format is passed over."""
    found = Scan()
    for index, value in enumerate(filter(objects.is_obspy, inputs), start=1):
        given = Source(f"{type(value).__name__} {index}", "")
        found.add(given, objects.contents(value, given))
    paths = [each for each in inputs if not objects.is_obspy(each)]
    for source in progress(find_sources(paths, avoid), "Reading headers"):
        if isinstance(source, Rejection):
            found.rejected.append(source)
            continue
        try:
            _add(source, found, told)
        except ValueError as error:
            cause = error if isinstance(error, BadRecord) else BadRecord("unreadable", str(error))
            found.rejected.append(rejected_file(source, cause))
    _relate(found, told or columns.Told())
    return found


def _relate(found: Scan, told: columns.Told) -> None:
    """Settles what depends on several files."""
    found.events = quakeml.distinctly_named(found.events)
    headers = file_names.best_versions(found.headers)
    for source in {x.source for x in found.headers} - {x.source for x in headers}:
        found.pass_over(source)
    found.headers = [
        older_itaca.with_metadata(x, found.described) if x.format == older_itaca.FORMAT else x
        for x in headers
        if x.format != columns.FORMAT
    ]
    for each in columns.tied([x for x in headers if x.format == columns.FORMAT], told):
        if isinstance(each, Header):
            found.headers.append(each)
        else:
            found.rejected.append(rejected_file(*each))
    if told.processed:
        found.headers = [_as_processed(header) for header in found.headers]


def _as_processed(header: Header) -> Header:
    """The other formats state it themselves."""
    is_open = (header.is_stream or header.format == columns.FORMAT) and not header.processing
    return replace(header, processing="by the user") if is_open else header


def _add(source: Source, found: Scan, told: columns.Told | None) -> None:
    head = source.head()
    contents = _binary_contents(source, head)
    if contents is None:
        text = head_text(head)
        if older_itaca.is_metadata(text):
            found.described |= older_itaca.read_metadata(source)
            source.note_as_input()
            return
        contents = _text_contents(source, text)
        if contents is None and told and source.path in told.tables and not source.members:
            return
        if contents is None and told and (source.is_named or told.asks_for_columns):
            contents = columns.read_headers(source, told) if columns.is_columns(text) else None
    is_meant = told and source.is_named and not source.base_name.upper().startswith("README")
    if contents is None and (is_meant or _RECORD_NAME.search(source.name)):
        cause = f"its content is in no format we read. We read {FORMATS}"
        raise BadRecord("unreadable", cause if head else "it is empty")
    found.add(source, contents or ())


def _binary_contents(source: Source, head: bytes) -> Iterable[_Content] | None:
    if head[257:263] in (b"ustar\0", b"ustar "):
        raise BadRecord("unreadable", "it is a tar archive; unpack it, or give a zip")
    if asdf.is_hdf5(head):
        return asdf.contents(source)
    contents: list[_Content] = []
    if miniseed.is_miniseed(head):
        contents += miniseed.read_headers(source)
    elif sac.is_sac(head):
        contents += sac.read_headers(source)
    elif inventories.is_seed(head):
        contents += miniseed.read_headers(source)
        try:
            headers = [each for each in contents if isinstance(each, Header)]
            contents += inventories.read_volume(source, headers)
        except BadRecord as error:
            contents.append(BadRecord(error.reason, f"its responses cannot be read: {error}"))
    else:
        return None
    named = (file_names.with_name(x) if isinstance(x, Header) else x for x in contents)
    return [each for each in named if each is not None]


def _text_contents(source: Source, text: str) -> Iterable[_Content] | None:
    for recognises, read_headers in _TEXT_READERS:
        if recognises(text):
            return read_headers(source, text)
    if quakeml.is_quakeml(text):
        return quakeml.read_events(whole_text(source))
    if kind := inventories.format_of(text):
        return inventories.read_epochs(source, kind)
    if poles_and_zeros.is_poles_and_zeros(text):
        return poles_and_zeros.read_epochs(source)
    return None


def read_series(header: Header) -> Series:
    """Returns the acceleration in a file that holds one earthquake's."""
    try:
        return _SERIES_READERS[header.format](header)
    except BadRecord as error:
        raise BadRecord(error.reason, f"{header.source.name}: {error}") from None
