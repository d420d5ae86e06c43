"""Which component a file holds, which serves for another, and the ratios between them."""

import math
import re
from pathlib import Path

import numpy as np

from itagmpe.flatfiles.inputs import Inputs
from itagmpe.measures import Measure
from itagmpe.models.description import GEOMETRIC_MEAN, LARGER_HORIZONTAL, ROTD50, ROTD100, VERTICAL
from itagmpe.tabular.notes import Weight, listed
from itagmpe.tabular.sheet import key_of

UNSTATED, SINGLE, ROTD0 = "unstated", "one horizontal", "RotD0"
CHANNELS = {
    GEOMETRIC_MEAN: ("u", "v"),
    LARGER_HORIZONTAL: ("u", "v"),
    ROTD50: ("rotd50",),
    ROTD100: ("rotd100",),
    VERTICAL: ("w",),
}
_AVERAGES = (GEOMETRIC_MEAN, ROTD50, UNSTATED)
_LARGEST = (LARGER_HORIZONTAL, ROTD100)
_WORDS = {
    **dict.fromkeys(("geom", "gm", "geomean", "geometricmean"), GEOMETRIC_MEAN),
    **dict.fromkeys(("larger", "largerhorizontal"), LARGER_HORIZONTAL),
    **dict.fromkeys(("ver", "vert", "vertical", "z", "up", "ud", "down", "dwn"), VERTICAL),
    **dict.fromkeys(("h1", "h2", "n", "e", "ns", "sn", "ew", "we"), SINGLE),
    **{"rotd0": ROTD0, "rotd00": ROTD0, "rotd50": ROTD50, "rotd100": ROTD100},
}

RULE = "Boore and Kishida 2017"
# Their ratios to the geometric mean, as hazardlib has them in const.py: (period, ratio), linear in
# ln T between the knots and level outside. The first ratio holds for PGA.
_RATIOS = {
    GEOMETRIC_MEAN: ((1.0, 1.0),),
    ROTD50: ((0.09, 1.009), (0.58, 1.028), (4.59, 1.042), (8.93, 1.077)),
    LARGER_HORIZONTAL: ((0.1, 1.117), (0.53, 1.165), (4.48, 1.195), (8.70, 1.266)),
}
# Our limit, in s.
_LONGEST_CONVERTED = 10.0


def preferences(wanted: str) -> list[str]:
    """The wanted component, then the others from the nearest. None serves for the vertical."""
    order = (*_LARGEST, *_AVERAGES) if wanted in _LARGEST else (*_AVERAGES, *_LARGEST)
    return [VERTICAL] if wanted == VERTICAL else list(dict.fromkeys([wanted, *order]))


def ln_ratio(wanted: str, found: str, measure: Measure) -> float | None:
    """None where the rule has no factor."""
    measure = measure.predicted
    if measure.kind not in ("PGA", "SA") or measure.period > _LONGEST_CONVERTED:
        return None
    if wanted not in _RATIOS or found not in _RATIOS:
        return None

    def ratio(component: str) -> float:
        periods, ratios = zip(*_RATIOS[component], strict=True)
        return float(np.interp(math.log(measure.period or 0.01), np.log(periods), ratios))

    return math.log(ratio(wanted) / ratio(found))


def _meaning(word: str) -> str:
    """A word that we do not know is its own meaning, so that a mixture still shows."""
    key = key_of(word).replace("_", "")
    if seed := re.fullmatch(r"[behs][ghln]([zne12])", key):
        return VERTICAL if seed[1] == "z" else SINGLE
    # A number is an azimuth.
    return SINGLE if re.fullmatch(r"\d+([.,]\d+)?", key) else _WORDS.get(key, word)


def component_of_file(records: Inputs) -> str:
    """That of the columns whose header names none: by a column of the file, or by its name."""
    words = records.words("component")
    found = {} if words is None else {x: _meaning(x) for x in dict.fromkeys(words) if x}
    named = set(found.values())
    if len(named) > 1:
        some = listed((repr(word[:20]) for word in found), 8)
        raise ValueError(
            f"{records.sheet.name} has rows of several components ({some}); choose one with "
            "--query \"component == '...'\""
        )
    for word in named - set(_WORDS.values()):
        records.notes.add(
            f"The component {word[:20]!r} is unknown, and is taken as horizontal.",
            "component",
            Weight.CHANGES,
        )
        named = set()
    name = Path(records.sheet.name).name.lower()
    patterns = records.columns.layout.component_in_name.items()
    in_name = (_WORDS[word] for pattern, word in patterns if re.search(pattern, name))
    component = next(iter(named), None) or next(in_name, UNSTATED)
    if component == ROTD0:
        raise ValueError(
            f"{records.sheet.name} holds RotD0, the least motion over all directions, which no "
            "model predicts; use the file of RotD50 or of the geometric mean"
        )
    return component
