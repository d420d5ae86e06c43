"""One verdict on a fitted stochastic model, from the doubts about it. The thresholds are ours."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from itagmpe.calibration.estimates import AT_LIMIT, Estimates
from itagmpe.calibration.ita10 import furthest, in_words
from itagmpe.calibration.wording import short
from itagmpe.models.stochastic.doubts import DOUBTFUL, UNFIT, USABLE, USUAL_STRESS_DROPS
from itagmpe.tabular.notes import Note, Weight, listed

# Below this magnitude, no event is within about one unit of those that control hazard.
_LEAST_REACH = 4.5
_FEWEST_EVENTS = 10
# Factors from ITA10. The first is about 1.5 of its σ, which regions seldom pass.
_FAR_FROM_ITA10, _BEYOND_BELIEF = 3.0, 20.0
# A factor beyond the usual range.
_UNFIT_STRESS_DROP = 5.0
# In the parameters file, whose doubt is repeated wherever the model is used.
_MOST_REPEATED = 4


class Doubt(NamedTuple):
    reason: str
    remedy: str = ""
    is_fatal: bool = False


@dataclass(frozen=True)
class Verdict:
    doubts: tuple[Doubt, ...]
    # The model's motion over ITA10's, in the scenarios that control hazard.
    against_ita10: pd.DataFrame

    @property
    def word(self) -> str:
        if any(doubt.is_fatal for doubt in self.doubts):
            return UNFIT
        return DOUBTFUL if self.doubts else USABLE

    @property
    def reasons(self) -> list[str]:
        """The fatal first, and always with a word on ITA10."""
        ordered = sorted(self.doubts, key=lambda doubt: not doubt.is_fatal)
        return list(dict.fromkeys([*(x.reason for x in ordered), in_words(self.against_ita10)]))

    @property
    def remedies(self) -> list[str]:
        return list(dict.fromkeys(doubt.remedy for doubt in self.doubts if doubt.remedy))

    @property
    def heading(self) -> str:
        meaning = {
            USABLE: "Nothing that we check speaks against this model.",
            DOUBTFUL: "Do not let this model alone decide a design.",
            UNFIT: "Do not use this model; it gets no logic tree.",
        }
        return f"Verdict: {self.word}. {meaning[self.word]}"

    def lines(self) -> list[str]:
        helps = [f"What would help: {'; '.join(self.remedies)}."] if self.remedies else []
        return [self.heading, *self.reasons, *helps]

    def notes(self) -> list[Note]:
        return [Note(line, "verdict", Weight.VERDICT) for line in self.lines()]

    def options(self) -> dict[str, str]:
        """The keys of the parameters file."""
        if not self.doubts:
            return {"verdict": self.word}
        comparison = in_words(self.against_ita10)
        others = [each for each in self.reasons if each != comparison]
        doubt = " ".join([*others[:_MOST_REPEATED], comparison])
        return {"verdict": self.word, "doubt": _ascii(doubt)}


def _ascii(text: str) -> str:
    """A job's log and its stored tree pass through consoles and readers of any encoding."""
    spelled = text.replace("κ", "kappa").replace("×", "x")
    return unicodedata.normalize("NFKD", spelled).encode("ascii", "ignore").decode()


def parameter_doubts(estimates: Estimates) -> Iterator[Doubt]:
    """The stress drop governs large events, so one at its limit is fatal."""
    values = estimates.values
    # A hinge at the end of the records, or a level decay beyond it, still describes them.
    if names := [x for x in estimates.having(AT_LIMIT) if not _is_harmless(x, values)]:
        stated = (f"{x} ({short(values[x])} {estimates.parameters[x].unit}".strip() for x in names)
        yield Doubt(
            f"The search ended at its limit in {listed(f'{each})' for each in stated)}.",
            f"check the units and magnitudes, or hold {listed(names)} with --fix",
            is_fatal=any(name.startswith(("stress_drop", "amplification")) for name in names),
        )
    low, high = USUAL_STRESS_DROPS
    drops = [values[x] for x in estimates.draws if x.startswith("stress_drop") and x not in names]
    factor, drop = max(((max(x / high, low / x), x) for x in drops), default=(0, 0))
    if factor > 1:
        yield Doubt(
            f"The stress drop, {short(drop)} MPa, is outside the usual {low:g} to {high:g} MPa, "
            "and may be making up for the magnitudes, the sites or the path.",
            "check the units and magnitudes",
            is_fatal=factor > _UNFIT_STRESS_DROP,
        )


def _is_harmless(name: str, values: Mapping[str, Any]) -> bool:
    at_zero = name in ("spreading_far", "pseudo_depth", "vs30_scale") and abs(values[name]) < 0.05
    return name == "hinge" or at_zero


def reach_doubts(largest: float, events: int, given: str = "") -> Iterator[Doubt]:
    """`given` says how the magnitudes were stated, where they are not those fitted."""
    if largest < _LEAST_REACH:
        yield Doubt(
            f"The largest event is Mw {largest:.1f}{given}, so the events that control hazard are "
            "extrapolated, with the stress drop of small ones.",
            f"add events above Mw {_LEAST_REACH:g}",
        )
    if events < _FEWEST_EVENTS:
        yield Doubt(
            f"{events} events are too few to give a region's mean, or its uncertainty.",
            "add events",
        )


def ita10_doubts(table: pd.DataFrame) -> Iterator[Doubt]:
    if (factor := furthest(table)) > _FAR_FROM_ITA10:
        remedy = "rank the model against strong-motion records, and weigh it with published ones"
        yield Doubt(in_words(table), remedy, is_fatal=factor > _BEYOND_BELIEF)
