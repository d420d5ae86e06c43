"""What is wanted of a calculation."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from itagmpe.psha.branches import Choice
from itagmpe.psha.sites import Sites
from itagmpe.tabular.notes import Notes

RETURN_PERIODS = (475.0, 2475.0)


@dataclass(frozen=True, kw_only=True)
class Request:
    # If empty, the job's own.
    return_periods: Sequence[float] = ()
    imts: Sequence[str] | None = None
    disaggregate: bool = True
    # Where they are known: the models and the sites as the user named them.
    choice: Choice | None = None
    sites: Sites | None = None

    def periods_or_default(self, notes: Notes) -> Sequence[float]:
        if not self.return_periods:
            notes.add("The return periods are 475 and 2,475 years (see --return-periods).")
        return self.return_periods or RETURN_PERIODS


def years_of(poe: float, years: float) -> float:
    """The return period as it is spoken of: 10 % in 50 years is 475, and not 474.56."""
    exact = -years / math.log1p(-poe)
    return float(round(exact) if exact >= 29.5 else round(exact, 2))


def disaggregation_bins(truncation: float, given: Collection[str]) -> dict[str, Any]:
    """The engine's settings for our bins: half a magnitude, 10 km, and about 1σ.

    Those that a job has `given` are left out.
    """
    bins: dict[str, Any] = {
        "mag_bin_width": 0.5,
        "distance_bin_width": 10.0,
        "coordinate_bin_width": 100.0,
        "num_epsilon_bins": max(1, round(2 * truncation)),
    }
    # A job with no truncation writes it as 99.
    if truncation > 6 and "num_epsilon_bins" not in given:
        edges = [-truncation, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, truncation]
        bins |= {"num_epsilon_bins": len(edges) - 1, "disagg_bin_edges": {"eps": edges}}
    return {key: value for key, value in bins.items() if key not in given}
