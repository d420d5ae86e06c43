"""QuakeML's events and picks. Read directly: ObsPy takes a third of a second an event."""

import collections
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from xml.etree import ElementTree as ET

from itagmpe.tabular.xml_files import parse_xml
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.records import NAN, BadRecord, Event, is_known, overlaid

# In seconds. Entries of one id that are further apart than this are different earthquakes: if
# their whole public ids are the same, and if they are not.
_SAME_EVENT, _SAME_ORIGIN = 60.0, 1.0


@dataclass(frozen=True)
class Listed:
    """A catalogue's event, with its earliest pick by network, station and phase (P or S).

    Each of the `doubts` is a note on one of the event's fields, and holds until that is revised.
    """

    event: Event
    picks: dict[tuple[str, str, str], float] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    public_id: str = ""

    def add_pick(self, network: str, station: str, phase: str, time: float) -> bool:
        """Returns whether it is a P or an S with a time."""
        if not (re.fullmatch("[PS][gnb*1]?", phase, re.I) and is_known(time)):
            return False
        key = (network, station.upper(), phase[0].upper())
        self.picks[key] = min(time, self.picks.get(key, time))
        return True


def is_quakeml(text: str) -> bool:
    return re.search(r"<(\w+:)?quakeml[\s>]", text[:2000]) is not None


def read_events(text: str) -> list[Listed | BadRecord]:
    """Returns each event, or its fault."""
    try:
        root = parse_xml(text, "the QuakeML")
    except ValueError as error:
        raise BadRecord("unreadable", str(error)) from None
    found: list[Listed | BadRecord] = []
    for node in root.findall("{*}eventParameters/{*}event"):
        try:
            if _text(node, "type") not in ("not existing", "not_existing"):
                found.append(_listed(node))
        except BadRecord as error:
            found.append(BadRecord(error.reason, f"{node.get('publicID', 'an event')}: {error}"))
    return found


def distinctly_named(entries: Sequence[Listed]) -> list[Listed]:
    """Names by their times the earthquakes that share an id, or the end of one."""
    by_id = collections.defaultdict(list)
    for each in (x for x in entries if is_known(x.event.time)):
        by_id[each.event.id.lower()].append(each)
    shared = set()
    for name, own in by_id.items():
        times, is_one = [x.event.time for x in own], len({x.public_id.lower() for x in own}) == 1
        if max(times) - min(times) > (_SAME_EVENT if is_one else _SAME_ORIGIN):
            shared.add(name)
    return [
        replace(x, event=replace(x.event, id=values.id_from_time(x.event.time) or x.public_id))
        if x.event.id.lower() in shared
        else x
        for x in entries
    ]


def _text(node: ET.Element | None, path: str) -> str:
    found = None if node is None else node.findtext("/".join(f"{{*}}{x}" for x in path.split("/")))
    return (found or "").strip()


def _number(node: ET.Element | None, path: str) -> float:
    return values.number_of(_text(node, f"{path}/value"), path)


def _preferred_first(event: ET.Element, tag: str) -> list[ET.Element]:
    """Leaves out the rejected ones. Without a preference, the first in the file has it."""
    preferred = _text(event, f"preferred{tag[0].upper()}{tag[1:]}ID")
    nodes = [x for x in event.findall(f"{{*}}{tag}") if _text(x, "evaluationStatus") != "rejected"]
    return sorted(nodes, key=lambda node: node.get("publicID") != preferred)


def _id_of(node: ET.Element) -> str:
    """The agency's own, which a public id holds in a query, or as the last word that tells."""
    for name, value in node.attrib.items():
        if name.endswith("}eventid"):
            return value
    public = node.get("publicID", "").strip()
    if query := re.search(r"event_?id=([^&;]+)", public, re.I):
        return query[1]
    words = re.split("[/=]", public)
    words = words[1:] if len(words) > 1 else words
    return next((x for x in reversed(words) if x.lower() not in ("", "event", "#event")), "")


def _listed(node: ET.Element) -> Listed:
    doubts = {}
    origins = _preferred_first(node, "origin")
    # A centroid is not where the rupture started, nor when.
    origin = next(iter(sorted(origins, key=lambda x: _text(x, "type") == "centroid")), None)
    if _text(origin, "type") == "centroid":
        doubts["lon"] = "its event has a centroid and no hypocentre, so distances are from that"
    time = values.time_of(_text(origin, "time/value"), "the origin's time")
    event = Event(
        id=_id_of(node) or values.id_from_time(time),
        time=time,
        lon=_number(origin, "longitude"),
        lat=_number(origin, "latitude"),
        depth=_number(origin, "depth") / 1000,
    )
    plane, is_guess = _plane(node)
    if is_guess:
        doubts["mechanism"] = (
            "its event prefers neither nodal plane, and they differ in class; the one that dips "
            "less is a guess, which a rake in --events overrides"
        )
    # Mwp is an early estimate, for where there is no other Mw.
    magnitudes = sorted(
        _preferred_first(node, "magnitude"), key=lambda x: "wp" in _text(x, "type").lower()
    )
    for each in reversed(magnitudes):
        event = overlaid(event, values.magnitude_of(_number(each, "mag"), _text(each, "type")))
    picks = _picks(node, origin, time)
    return Listed(overlaid(event, plane), picks, doubts, node.get("publicID", ""))


def _plane(node: ET.Element) -> tuple[Event, bool]:
    """The fault plane, and whether its class is a guess."""
    mechanisms = (x.find("{*}nodalPlanes") for x in _preferred_first(node, "focalMechanism"))
    pair = next((each for each in mechanisms if each is not None and len(each)), None)
    planes = {}
    for number in "12":
        strike, dip, rake = (
            _number(pair, f"nodalPlane{number}/{x}") for x in ("strike", "dip", "rake")
        )
        if is_known(rake) or is_known(dip):
            rake = values.signed_rake(rake)
            mechanism = values.mechanism_of("", rake)
            planes[number] = Event(strike=strike, dip=dip, rake=rake, mechanism=mechanism)
    preferred = "" if pair is None else pair.get("preferredPlane", "")
    if preferred in planes or len({plane.mechanism for plane in planes.values()}) < 2:
        return planes.get(preferred) or next(iter(planes.values()), Event()), False
    return min(planes.values(), key=lambda plane: (plane.dip, plane.rake)), True


def _picks(
    node: ET.Element, origin: ET.Element | None, origin_time: float = NAN
) -> dict[tuple[str, str, str], float]:
    """An event holds every pick. Its origin's own come first, then a person's, then the rest.

    The rest count only if the origin names none: otherwise it has left them out on purpose.
    """
    arrivals = [] if origin is None else origin.findall("{*}arrival")
    phases = {_text(arrival, "pickID"): _text(arrival, "phase") for arrival in arrivals}
    used, manual, rest = (Listed(Event()) for _ in range(3))
    for pick in node.findall("{*}pick"):
        stream, name = pick.find("{*}waveformID"), pick.get("publicID", "")
        time = values.time_of(_text(pick, "time/value"), "a pick's time")
        if stream is None or _text(pick, "evaluationStatus") == "rejected" or time < origin_time:
            continue
        kind = manual if _text(pick, "evaluationMode") == "manual" else rest
        (used if name in phases else kind).add_pick(
            stream.get("networkCode", ""),
            stream.get("stationCode", ""),
            phases.get(name) or _text(pick, "phaseHint"),
            time,
        )
    return (manual.picks if used.picks else rest.picks | manual.picks) | used.picks
