"""Looks inside hazardlib's models that are made of other models."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

from openquake.hazardlib.gsim.base import GMPE

from itagmpe.engine.tables import to_imt
from itagmpe.measures import Measure

# These take their measures, component and magnitude scale from the models that they hold.
_TRANSPARENT: tuple[str, ...] = (
    "ModifiableGMPE",
    "SplitSigmaGMPE",
    "AvgGMPE",
    "MultiGMPE",
    "SiteTerm",
    "BasinTerm",
)
# Over fixed periods, and about a given one.
FIXED_AVERAGE, MOVING_AVERAGE = "GenericGmpeAvgSA", "GmpeIndirectAvgSA"
_TRANSPARENT += (FIXED_AVERAGE, MOVING_AVERAGE)


def _held(gsim: Any) -> Iterator[Any]:
    for value in vars(gsim).values():
        members = value.values() if isinstance(value, Mapping) else value
        for each in members if isinstance(value, Mapping | list | tuple) else [value]:
            if isinstance(each, GMPE):
                yield each


def family(gsim: Any) -> list[Any]:
    """The model, and all those inside it."""
    return [gsim, *(member for each in _held(gsim) for member in family(each))]


def by_measure(gsim: Any) -> Mapping[str, Any] | None:
    """A MultiGMPE's models, under the engine's names of their measures."""
    if type(gsim).__name__ != "MultiGMPE":
        return None
    models: Mapping[str, Any] = getattr(gsim, "gsim_by_imt", gsim.kwargs)  # moved after 3.23
    return models


def parts(gsim: Any, measure: Measure | None = None) -> list[Any]:
    """The models that a wrapper's prediction rests on: for one measure, or for any."""
    if not type(gsim).__name__.endswith(_TRANSPARENT):
        return [gsim]
    if measure is not None and (chosen := by_measure(gsim)) is not None:
        inner = [each for name, each in chosen.items() if name == to_imt(measure).string]
    elif measure is not None and measure.kind in conditional_kinds(gsim):
        return [gsim]
    else:
        inner = [gsim.gmpe] if hasattr(gsim, "gmpe") else list(_held(gsim))
    return [part for each in inner for part in parts(each, measure)]


def conditional_kinds(gsim: Any) -> set[str]:
    """The measures that a ModifiableGMPE derives from those of the model that it holds."""
    if type(gsim).__name__ != "ModifiableGMPE":
        return set()
    return set(gsim.params.get("conditional_gmpe", ()))


def kinds_of(gsim: Any) -> set[str]:
    if (chosen := by_measure(gsim)) is not None:
        return {name.partition("(")[0] for name in chosen}
    if type(gsim).__name__ in (FIXED_AVERAGE, MOVING_AVERAGE):
        # Older releases give the average, or nothing, whichever measure they are asked for.
        passes_on = hasattr(sys.modules[type(gsim).__module__], "compute_imts_subset")
        return {"AvgSA"} | (kinds_of(gsim.gmpe) if passes_on else set())
    if not type(gsim).__name__.endswith(_TRANSPARENT):
        return {kind.__name__ for kind in gsim.DEFINED_FOR_INTENSITY_MEASURE_TYPES}
    inner = [gsim.gmpe] if hasattr(gsim, "gmpe") else _held(gsim)
    return set.intersection(*map(kinds_of, inner)) | conditional_kinds(gsim)
