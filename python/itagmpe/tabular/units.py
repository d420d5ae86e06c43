"""Units as people spell them in headers, and the factors between them."""

import contextlib
import math
import re
from collections.abc import Sequence

from itagmpe.measures import GRAVITY_M_S2

_LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
_LENGTHS |= {"ft": 0.3048, "in": 0.0254, "mi": 1609.344}
_ACCELERATIONS = {f"{unit}/s2": size for unit, size in _LENGTHS.items()}
_ACCELERATIONS |= {"g": GRAVITY_M_S2, "%g": GRAVITY_M_S2 / 100, "mg": GRAVITY_M_S2 / 1000}
# A Fourier amplitude of acceleration is a speed.
_SPEEDS = {f"{unit}/s": size for unit, size in _LENGTHS.items()}
_SPEEDS |= {f"{unit}/hz": size for unit, size in _ACCELERATIONS.items()} | {"gs": GRAVITY_M_S2}
# As the densities that weigh so much.
_UNIT_WEIGHTS = {"kn/m3": 1e3 / GRAVITY_M_S2, "n/m3": 1 / GRAVITY_M_S2}
_KINDS = (
    _LENGTHS,
    _SPEEDS,
    _ACCELERATIONS,
    {"s": 1.0, "ms": 1e-3, "min": 60.0},
    {"hz": 1.0, "rad/s": 1 / (2 * math.pi)},
    {"degrees": 1.0, "rad": 180 / math.pi},
    # Mg/m³, since case is lost and no ground weighs milligrams.
    {"kg/m3": 1.0, "g/cm3": 1e3, "t/m3": 1e3, "mg/m3": 1e3} | _UNIT_WEIGHTS,
    {"": 1.0, "%": 0.01},
)
_SYNONYMS = {
    "": "- ratio fraction decimal dimensionless",
    "%": "percent pct",
    "degrees": "deg degree ° °e °n dege degn degreeseast degreesnorth decimaldegrees dd wgs84",
    "rad": "radian radians",
    "hz": "hertz 1/s s-1 cps",
    "m": "meter meters metre metres metri masl mslm",
    "km": "kilometers kilometres",
    "ft": "feet",
    "mi": "miles",
    "s": "second seconds secs",
    "m/s": "mps",
    "km/s": "kms kmps",
    "cm/s": "cms cmps",
    "ft/s": "fps fts",
    "m/s2": "ms2",
    "cm/s2": "gal gals cms2",
    "%g": "pctg percentg",
    "g/cm3": "g/cc",
}
_CANONICAL = {word: unit for unit, words in _SYNONYMS.items() for word in words.split()}
# Any other unit of one word, such as m or in, counts only at a header's end.
_UNMISTAKABLE = ("km", "cm", "mm", "ft", "%", "%g")


def spelled(unit: object) -> str:
    """Our spelling of a unit: "cm/sec^2", "cm s-2" and "Gal" are all "cm/s2"."""
    plain = str(unit).lower().translate(str.maketrans("²³¹⁻−µμ", "231--uu"))
    plain = re.sub(r"[\s^*·.]", "", plain)
    plain = re.sub(r"sec(?![a-z])", "s", plain).replace("/s/s", "/s2")
    plain = re.sub(r"(?<=[a-z])s-([12])$", lambda x: "/s" if x[1] == "1" else "/s2", plain)
    return _CANONICAL.get(plain, plain)


def is_unit(unit: str) -> bool:
    return any(spelled(unit) in kind for kind in _KINDS)


def factor(given: str, wanted: str) -> float:
    """What a value in the `given` unit is multiplied by, to be in the `wanted` one."""
    source, target = spelled(given), spelled(wanted)
    if source == target:
        return 1.0
    kind = next((kind for kind in _KINDS if target in kind), {})
    if source == "ms" and kind is _SPEEDS:  # as in vs30_ms
        source = "m/s"
    if source not in kind:
        known = f"; it may be {', '.join(filter(None, list(kind)[:8]))}" if kind else ""
        raise ValueError(f"{given!r} is not a unit that converts to {wanted or 'a ratio'}{known}")
    return kind[source] / kind[target]


def units_within(header: str, wanted: str) -> list[str]:
    """Those of the `wanted` one's kind among a header's words, as in "Layer thickness ft".

    None is sought in a header that ends in brackets, since they hold its unit.
    """
    if re.search(r"[(\[]\s*[a-zA-Z%°][^()\[\]=]*[)\]]\s*$", header):
        return []
    plain = re.sub(r"(?<=\w)%", " %", header.lower())
    words = [x for x in re.split(r"[\s_,;:*()\[\]{}]+|-(?!\d)", plain) if x and x != "per"]
    found, start = [], 0
    while start < len(words):
        unit, end = _longest_unit(words, start)
        is_percentile = unit == "%" and start > 0 and words[start - 1].isdigit()
        is_sure = "/" in unit or unit in _UNMISTAKABLE or (start > 0 and end == len(words))
        if unit and is_sure and not is_percentile:
            with contextlib.suppress(ValueError):  # it is of another kind
                factor(unit, wanted)
                found.append(unit)
        start = end
    return found


def row_of_units(cells: Sequence[str], width: int) -> list[str] | None:
    """The unit of each of `width` columns, if this row is the part of a header that holds them."""
    bare = [re.sub(r"^#? *(units? *:|units?$)?", "", x.strip(), flags=re.I) for x in cells[:width]]
    units = [spelled(cell.strip(" ()[]")) for cell in bare]
    known = [cell for cell, unit in zip(bare, units, strict=True) if unit and is_unit(unit)]
    # Not every lone word is evidence: a station may be called MI.
    is_sure = len(known) > 1 or any(x in _UNMISTAKABLE or set(x) & set("/([") for x in known)
    has_number = any(re.fullmatch(r"[-+]?[\d,][\d,e+-]*", unit) for unit in units)
    is_mostly_units = 2 * len(known) >= sum(map(bool, units))
    return units if len(units) == width and is_sure and is_mostly_units and not has_number else None


def _longest_unit(words: list[str], start: int) -> tuple[str, int]:
    """The unit that the words from `start` on spell, or "", and where it ends."""
    for end in range(min(start + 4, len(words)), start, -1):
        joined = re.sub(r"/(?=[23]$|s[-⁻])|(?<=%)/|(?<=pct)/", "", "/".join(words[start:end]))
        if is_unit(joined):
            return spelled(joined), end
    return "", start + 1
