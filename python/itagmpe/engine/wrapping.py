"""What goes wrong when one of hazardlib's wrappers holds one of our models."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np

from itagmpe.measures import Measure, spectral
from itagmpe.models.model import Columns, Model

# In m/s. Rock in every one of our models, and within what the engine's site terms accept.
ROCK_VS30 = 800.0
# Where hazardlib's site terms evaluate the model that they hold. Chiou and Youngs' takes 1130.
_TERMS_VS30 = 760.0
_HARD_ROCK_VS30 = 1500.0


def _is_rock_at(model: Model, vs30: float) -> bool:
    """Whether the model gives the same motion there as on hard rock."""
    measure = spectral(model.periods[0]) if model.periods else next(iter(model.table.rows))
    inputs = {"vs30": np.array([vs30, _HARD_ROCK_VS30]), "rake": None}
    # Any magnitude and distance will do.
    columns = [inputs.get(name, np.full(2, 5.0)) if name else None for name in model.fields]
    out = np.empty((2, 1, 2))
    model.kernel([measure]).evaluate(
        cast(Columns, tuple(columns)), (out[0], out[1], None, None), True
    )
    return bool(np.isclose(out[0, 0, 0], out[0, 0, 1]))


def _rock_class(model: Model) -> str | None:
    has_option = "site_class" in model.description.options
    return next(iter(model.description.site_classes), None) if has_option else None


def _is_held_on_rock(model: Model) -> bool:
    held = getattr(model, "site_class", None)
    return held is not None and held == getattr(model, "sites").names[0]  # noqa: B009


def reference_velocity(model: Model) -> float | None:
    """The Vs30 of its rock, if it can give rock at all. Amplification and site terms ask."""
    gives_rock = _is_held_on_rock(model) or (
        model.fields.site == "vs30" and _is_rock_at(model, ROCK_VS30)
    )
    return ROCK_VS30 if gives_rock else None


def soil_counted_twice(model: Model, term: str) -> str | None:
    """A site term amplifies what it takes for rock, and 760 m/s is soil to some models."""
    is_held = getattr(model, "site_class", None) is not None
    if _is_held_on_rock(model) or not (is_held or model.fields.site):
        return None
    if is_held:
        cause = "its site_class is not rock"
    elif term != "cy14_site_term" and not _is_rock_at(model, _TERMS_VS30):
        cause = f"the term takes {_TERMS_VS30:g} m/s for rock, which is soil to this model"
    else:
        return None
    rock = _rock_class(model)
    remedy = f'set site_class = "{rock}"' if rock else "leave out the term"
    return f"{model.name} inside {term} counts the soil twice: {cause} ({remedy})"


def check_averaged(model: Model, averaging: Mapping[str, Any], measures: Iterable[Measure]) -> None:
    """The engine's early check of periods does not look inside its AvgSA models.

    `averaging` holds that model's options: `avg_periods`, or the factors `t_low` and `t_high`.
    """
    for measure in measures:
        if measure.kind == "SA":
            model.check(measure)
        if measure.kind != "AvgSA":
            continue
        periods = averaging.get("avg_periods") or [
            averaging[factor] * measure.period for factor in ("t_low", "t_high")
        ]
        low, high = min(periods), max(periods)
        try:
            for period in (low, high):
                model.check(spectral(period))
        except ValueError:
            has = model.periods
            gives = f"SA from {has[0]:.3g} to {has[-1]:.3g} s" if has else "no SA"
            raise ValueError(
                f"{model.name}: {measure} is out of range; it averages SA from {low:.3g} to "
                f"{high:.3g} s, and the model gives {gives}"
            ) from None
