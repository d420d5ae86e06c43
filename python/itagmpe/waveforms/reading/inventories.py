"""Files of stations and responses that ObsPy reads: StationXML, SEED, RESP, ArcLink, SeisComP."""

import collections
import io
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from itagmpe.tabular.xml_files import parse_xml, without_declaration
from itagmpe.waveforms.reading import traces, values
from itagmpe.waveforms.reading.header import Header
from itagmpe.waveforms.reading.responses import Epoch, ObsPyStages
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.reading.text import decoded
from itagmpe.waveforms.records import NAN, Station

_SEED = "SEED volume"
_LONGEST_REQUEST = 86_400
# Each format's mark, and ObsPy's name for it.
_FORMATS = {
    "StationXML": (r"<(\w+:)?FDSNStationXML[\s>]", "STATIONXML"),
    "ArcLink XML": (r"<(\w+:)?inventory\s[^>]*gfz-potsdam\.de/ns/Inventory/", "INVENTORYXML"),
    "SeisComP XML": (r"<(\w+:)?seiscomp\s[^>]*>\s*<(\w+:)?Inventory[\s>]", "SC3ML"),
    "XML-SEED": (r"<xseed\s", "XSEED"),
    "RESP": (r"(?m)^B050F03\s", "RESP"),
}
# What ObsPy puts for an elevation or a depth that the file lacks.
_UNKNOWN_HEIGHT = 123_456


def is_seed(head: bytes) -> bool:
    """A dataless or a full volume."""
    return re.match(rb"\d{6}V[ *][ 0]\d\d", head) is not None


def format_of(head: str) -> str:
    return next((name for name, (mark, _) in _FORMATS.items() if re.search(mark, head[:4000])), "")


def read_epochs(source: Source, kind: str) -> list[Epoch]:
    return parse_epochs(source.read(), kind)


def read_volume(source: Source, headers: Sequence[Header]) -> list[Epoch]:
    """A full volume's epochs may end with the time that was asked for, which its blocks overrun."""
    stretches = collections.defaultdict(list)
    for header in headers:
        stretches[header.station.id, header.channel].append(header)
    epochs = []
    for epoch in read_epochs(source, _SEED):
        own = stretches[epoch.station.id, epoch.channel]
        own = [x for x in own if x.start <= epoch.end and epoch.start <= x.end]
        start, end = (
            min([epoch.start, *(x.start for x in own)]),
            max([epoch.end, *(x.end for x in own)]),
        )
        is_of_request = epoch.end - epoch.start < _LONGEST_REQUEST
        epochs.append(replace(epoch, start=start, end=end) if is_of_request else epoch)
    return epochs


def parse_epochs(data: bytes, kind: str) -> list[Epoch]:
    if kind != _SEED:
        text = decoded(data)
        if "<!" in text:
            parse_xml(text, f"the {kind}")  # which refuses entities
        data = without_declaration(text).lstrip().encode()
    with traces.using_obspy():
        import obspy

        try:
            inventory = obspy.read_inventory(
                io.BytesIO(data), "SEED" if kind == _SEED else _FORMATS[kind][1]
            )
        except Exception as error:  # ObsPy raises whatever its parsers do
            raise traces.damaged(kind, error) from None
    return epochs_of(inventory)


def epochs_of(inventory: Any) -> list[Epoch]:
    return [
        _epoch(network.code, station, node)
        for network in inventory
        for station in network
        for node in (*station.channels, station)
    ]


def stages_of(response: Any) -> ObsPyStages | None:
    is_stated = getattr(response, "response_stages", None) or getattr(
        response, "instrument_sensitivity", None
    )
    return ObsPyStages(response) if is_stated else None


def _epoch(network: str, station: Any, node: Any) -> Epoch:
    def number(name: str) -> float:
        value = getattr(node, name, None)
        return NAN if value is None or value == _UNKNOWN_HEIGHT else float(value)

    # RESP has no coordinates, and ObsPy gives 0 for them.
    is_placed = bool(number("longitude") or number("latitude"))
    place = Station(
        network=network,
        code=station.code,
        location=values.location_of(getattr(node, "location_code", "") or ""),
        lon=number("longitude") if is_placed else NAN,
        lat=number("latitude") if is_placed else NAN,
        elevation=number("elevation"),
        sensor_depth=number("depth"),
        name=getattr(station.site, "name", None) or "",
    )
    return Epoch(
        station=place,
        channel="" if node is station else values.orientation_of(node.code)[0],
        start=node.start_date.timestamp if node.start_date else -math.inf,
        end=node.end_date.timestamp if node.end_date else math.inf,
        azimuth=number("azimuth"),
        dip=number("dip"),
        stages=stages_of(getattr(node, "response", None)),
    )
