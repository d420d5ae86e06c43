"""The options of `fit`."""

from dataclasses import dataclass
from typing import Any

from itagmpe.settings import Checked, choice, one_of, option, path, resamples, whole_number

REGRESSIONS = ("ita10", "zm02", "benito")
STOCHASTIC, STATIONS = "stochastic", "stations"
# The options that only some forms take.
_FORMS_OF = {
    "component": (*REGRESSIONS, STOCHASTIC),
    **dict.fromkeys(("distance", "prior"), (STOCHASTIC,)),
    **dict.fromkeys(("base", "min_records", "branches"), (STATIONS,)),
}


def _component(name: str, value: Any) -> str:
    from itagmpe.models.description import COMPONENTS

    return one_of(name, value, COMPONENTS)


def _branches(name: str, value: Any) -> int:
    if isinstance(value, bool) or value not in (1, 3):
        raise ValueError(f"{name} is {value!r}; it must be 1 or 3")
    return int(value)


@dataclass(frozen=True, kw_only=True)
class FitSettings(Checked):
    form: str = choice("ita10", (*REGRESSIONS, STOCHASTIC, STATIONS), "what to fit")
    component: str | None = option(
        None, _component, "to fit, such as vertical (default: the paper's)"
    )
    bootstrap: int = resamples(40, "resamples of the events, at most 1000; not for stations")
    seed: int = whole_number(0, 0, float("inf"), "of the bootstrap")
    distance: str | None = choice(
        None,
        ("rjb", "repi", "rrup", "rhypo"),
        "for stochastic (default: the first that the file has)",
    )
    prior: object = path(
        "for stochastic: a parameters file or a preset to draw the fit towards", metavar="TOML"
    )
    base: object = path(
        "for stations: the model whose residuals are fitted (default: ita10)", metavar="MODEL"
    )
    min_records: int | None = whole_number(
        None, 1, 10**6, "for stations: keep no term of a station with fewer (default: 1)"
    )
    branches: int | None = option(
        None,
        _branches,
        "for stations: 1 adds each term's uncertainty to sigma (default); 3 gives fractiles",
        type=int,
        metavar="{1,3}",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, forms in _FORMS_OF.items():
            if (value := getattr(self, name)) is not None and self.form not in forms:
                shown = f" = {value!r}" if isinstance(value, str | int) else ""
                allowed = " or ".join(forms)
                raise ValueError(f"{name}{shown} must be left out, unless the form is {allowed}")
