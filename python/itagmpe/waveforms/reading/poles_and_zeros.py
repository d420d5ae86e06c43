"""SAC's poles and zeros, in rad/s: counts for each metre of displacement, unless a comment says."""

import math
import re
from dataclasses import dataclass

from itagmpe.arrays import Array
from itagmpe.waveforms.instrument import Response
from itagmpe.waveforms.reading import values
from itagmpe.waveforms.reading.responses import Epoch, ratio_of_roots
from itagmpe.waveforms.reading.sources import Source
from itagmpe.waveforms.reading.text import whole_text
from itagmpe.waveforms.records import NAN, BadRecord, Station

_KEYWORDS = ("ZEROS", "POLES", "CONSTANT")
_MOST_ROOTS = 100
# `* NETWORK (KNETWK): IU`, or `* NETWORK   NZ`.
_COMMENT = re.compile(r"\*\s*([A-Z]+(?:[- ][A-Z]+)?)\s*(\(\w+\))?\s*(?::|\s\s|$)(.*)")
_CHANNEL = "(?P<channel>[A-Z]{2}[A-Z0-9])"
# SAC_PZs_NET_STA_CHA_LOC, whose network and location may be missing; and NET.STA.LOC.CHA.
_FILE_NAMES = (
    rf"^SAC_PZs_(?:(?P<network>\w{{0,2}})_)?(?P<code>[A-Z0-9]{{3,5}})_{_CHANNEL}"
    r"(?:_(?P<location>[A-Z0-9]{2}))?(?![A-Z0-9])",
    rf"(?:^|[._])(?P<network>\w\w?)\.(?P<code>\w+)\.(?P<location>[\w-]{{0,2}})\.{_CHANNEL}\b",
)


@dataclass(frozen=True)
class _Stages:
    zeros: list[complex]
    poles: list[complex]
    constant: float
    unit: str

    def evaluated(self, frequencies: Array) -> Response:
        size, order = values.unit_of(self.unit or "m")
        shape = ratio_of_roots(2j * math.pi * frequencies, self.zeros, self.poles)
        note = "its poles and zeros state no unit, so they are for metres, as the format has it"
        return Response(frequencies, shape * self.constant / size, order, "" if self.unit else note)


def is_poles_and_zeros(text: str) -> bool:
    return all(re.search(rf"(?mi)^[ \t]*{word}[ \t]+\d+[ \t]*$", text) for word in _KEYWORDS[:2])


def read_epochs(source: Source) -> list[Epoch]:
    """Each channel has its comments, and then the three keywords in any order."""
    epochs = []
    comments: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    for line in filter(None, map(str.strip, whole_text(source).split("\n"))):
        word, *rest = line.split()
        is_keyword = word.upper() in _KEYWORDS
        if len(sections) == len(_KEYWORDS) and (is_keyword or line.startswith("*")):
            epochs.append(_epoch(source, comments, sections))
            comments, sections = {}, {}
        if line.startswith("*"):
            if match := _COMMENT.match(line):
                is_seeds = match[2] == "(SEED)"
                comments[f"{match[1]}-SEED" if is_seeds else match[1]] = match[3].strip()
        elif is_keyword and word.upper() not in sections:
            sections[word.upper()] = rest
        elif sections and not is_keyword:
            sections[next(reversed(sections))] += [word, *rest]
        else:
            raise BadRecord("unreadable", f"among its poles and zeros is the line {line[:40]!r}")
    return [*epochs, _epoch(source, comments, sections)] if sections else epochs


def _epoch(source: Source, comments: dict[str, str], sections: dict[str, list[str]]) -> Epoch:
    def text(*keys: str) -> str:
        return next(filter(None, (values.text_of(comments.get(key, "")) for key in keys)), "")

    def number(*keys: str) -> float:
        return values.number_of(text(*keys), keys[0])

    def time(default: float, *keys: str) -> float:
        moment = values.time_of(text(*keys), keys[0]) if text(*keys)[:4] < "3000" else NAN
        return default if math.isnan(moment) else moment

    if len(sections.get("CONSTANT", ())) != 1 or len(sections) < len(_KEYWORDS):
        raise BadRecord("unreadable", "it is truncated: it needs ZEROS, POLES and one CONSTANT")
    codes = [text("NETWORK"), text("STATION"), text("COMPONENT", "CHANNEL"), text("LOCATION")]
    if not (codes[1] and codes[2]):
        matches = (re.search(pattern, source.base_name) for pattern in _FILE_NAMES)
        if not (named := next(filter(None, matches), None)):
            cause = "its comments name no STATION and CHANNEL; name it SAC_PZs_NET_STA_CHA_LOC"
            raise BadRecord("unreadable", cause)
        codes = [named[part] or "" for part in ("network", "code", "channel", "location")]
    network, code, channel, location = codes
    station = Station(
        network=network,
        code=code,
        location=values.location_of(location),
        lon=number("LONGITUDE", "LONG-SEED"),
        lat=number("LATITUDE", "LAT-SEED"),
        elevation=number("ELEVATION", "ELEV-SEED"),
        sensor_depth=number("DEPTH"),
    )
    zeros, poles = (_roots(word, sections[word]) for word in _KEYWORDS[:2])
    constant = values.number_of(sections["CONSTANT"][0], "CONSTANT")
    return Epoch(
        station=station,
        channel=values.orientation_of(channel)[0],
        start=time(-math.inf, "START", "EFFECTIVE"),
        end=time(math.inf, "END", "ENDDATE"),
        azimuth=number("AZIMUTH"),
        # A plain DIP is from the vertical in some writers' files, and from the level in others'.
        dip=number("DIP-SEED"),
        stages=_Stages(zeros, poles, constant, text("INPUT UNIT")),
    )


def _roots(word: str, fields: list[str]) -> list[complex]:
    """The count, then real and imaginary parts. Zeros at the origin may be left out."""
    count, *parts = [values.number_of(field, word) for field in fields] or [NAN]
    given = len(parts) / 2
    if not given <= count <= _MOST_ROOTS or len(parts) % 2 or (word == "POLES" and given < count):
        raise BadRecord("unreadable", f"{word} {count:g} is followed by {len(parts)} numbers")
    roots = [complex(*pair) for pair in zip(parts[::2], parts[1::2], strict=True)]
    return roots + [0j] * int(count - given)
