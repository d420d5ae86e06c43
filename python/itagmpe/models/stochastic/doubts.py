"""What a set of parameters says against itself: its fit's verdict, and values far from usual."""

from collections.abc import Iterator, Mapping
from typing import Any

from itagmpe.models.options import Options

USABLE, DOUBTFUL, UNFIT = VERDICTS = ("usable", "doubtful", "unfit")
_LONGEST_DOUBT = 2000

# Our assumption of what regions have, and the slip that most often lies behind another value.
USUAL_STRESS_DROPS = (0.1, 50.0)
_USUAL = {
    "stress_drop": (*USUAL_STRESS_DROPS, "MPa", "the unit is MPa, and 10 bars are 1 MPa"),
    "kappa": (0.0, 0.15, "s", "the unit is s"),
    "shear_velocity": (2.0, 5.0, "km/s", "it is that of the crust at the source, in km/s"),
    "density": (2.0, 3.5, "g/cm³", "it is that of the crust at the source, in g/cm³"),
    "fmax": (2.0, 1000.0, "Hz", "the unit is Hz"),
    "pseudo_depth": (0.0, 50.0, "km", "the unit is km"),
    "q": (10.0, 5000.0, "for Q0", "each row is [from Hz, Q0, exponent]"),
    "path_duration": (0.005, 1.0, "s/km on average", "each row is [km, s]"),
}


def verdict_caution(options: Options, ranges: Mapping[str, tuple[float, float]]) -> str | None:
    """None for a fit that is usable, and for parameters that have no verdict."""
    verdict, doubt = options.choice("verdict", VERDICTS), options.given.get("doubt", "")
    if not isinstance(doubt, str) or len(doubt) > _LONGEST_DOUBT:
        options.refuse("doubt", f"a text of at most {_LONGEST_DOUBT} characters")
    if verdict == USABLE or not (verdict or doubt):
        return None
    caution = f"the verdict on these parameters is {verdict or DOUBTFUL}"
    if "mag" in ranges:
        caution += " (fitted to Mw {:g} to {:g})".format(*ranges["mag"])
    return f"{caution}: {doubt.rstrip('. ')}" if doubt else caution


def unusual_values(parameters: Mapping[str, Any], chosen: Options) -> Iterator[str]:
    """Of the checked `parameters`, those that the user has `chosen`."""
    for name, (low, high, unit, hint) in _USUAL.items():
        if name in chosen:
            odd = [x for x in _values(name, parameters[name]) if not low <= x <= high]
            if odd:
                usual = f"the usual {low:g} to {high:g} {unit}"
                yield f"{name} = {odd[0]:g} is far from {usual} ({hint})"


def _values(name: str, value: Any) -> list[float]:
    if name == "path_duration":
        # No path duration at all is a choice, and no slip.
        return [seconds / km for km, seconds in value[-1:] if km and seconds]
    return [row[1] for row in value] if isinstance(value, list) else [value]
