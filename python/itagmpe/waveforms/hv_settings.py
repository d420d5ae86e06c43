"""The options of `hv`."""

import math
from dataclasses import dataclass
from typing import Any

from itagmpe.settings import Checked, choice, flag, frequency_range, number, option

USUAL_STA_LTA = 3.0
_LOWEST = 0.005


def _range(name: str, value: Any) -> tuple[float, float]:
    try:
        low, high = frequency_range(value) or map(float, value)
    except (TypeError, ValueError):
        low = high = math.nan
    if not _LOWEST <= low < high < math.inf:
        raise ValueError(
            f"{name} must be a low and a higher frequency in Hz, from {_LOWEST}; not {value!r}"
        )
    return low, high


@dataclass(frozen=True, kw_only=True)
class HvSettings(Checked):
    method: str = choice(
        "auto",
        ("auto", "noise", "earthquake"),
        "default: earthquake for a record of a known event, and noise for any other",
    )
    window: float = number(60.0, 1, 3600, "s", "the length of a window of noise, s")
    # A pair or "LOW:HIGH", which becomes a pair.
    frequencies: Any = option(None, _range, "")
    reject_windows: bool = flag("leave out the windows of noise that a passing source disturbs")
    sta_lta: float | None = number(
        None,
        1.1,
        100,
        "",
        "reject the windows in which a second is this many times the usual one "
        f"(default: {USUAL_STA_LTA:g}, with --reject-windows)",
    )
    pool: bool = flag("average a sensor's separate recordings of noise into one curve")

    @property
    def most_sta_lta(self) -> float:
        return self.sta_lta or (USUAL_STA_LTA if self.reject_windows else math.inf)
