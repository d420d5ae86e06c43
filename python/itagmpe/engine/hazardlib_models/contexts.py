"""Runs one of hazardlib's models on plain arrays."""

import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib import site
from openquake.hazardlib.contexts import KNOWN_DISTANCES, ContextMaker

from itagmpe.arrays import Array
from itagmpe.engine.hazardlib_models.wrappers import by_measure, family
from itagmpe.engine.tables import to_imt
from itagmpe.measures import PGA, Measure

# Sediment depths that are unknown follow from Vs30, as in the engine's site models.
_FROM_VS30 = {"z1pt0": site.calculate_z1pt0, "z2pt5": site.calculate_z2pt5}
# An ordinary earthquake, on soil and on rock, for asking a model what it can do.
_TRIAL: Mapping[str, Any] = {
    **dict.fromkeys(KNOWN_DISTANCES, 25.0),
    **dict.fromkeys(("ec8", "ec8_p18", "siteclass"), b"B"),
    **{"mag": 6.0, "dip": 80.0, "ztor": 3.0, "width": 10.0, "hypo_depth": 10.0},
    **{"vs30": [500.0, 800.0], "z1pt0": 100.0, "z2pt5": 1.0},
}


def is_text(name: str) -> bool:
    return bool(np.dtype(site.site_param_dt.get(name)).kind == "S")


def longest_text(name: str) -> int:
    return int(np.dtype(site.site_param_dt[name]).itemsize)


def depth_from_vs30(name: str, vs30: Array) -> Array:
    """z1pt0 in m, or z2pt5 in km."""
    return np.asarray(_FROM_VS30[name](vs30, np.full(len(vs30), "ITA")))


def _maker(gsim: Any, measures: Sequence[Measure], inputs: Mapping[str, Array]) -> Any:
    magnitudes = sorted({f"{magnitude:.2f}" for magnitude in np.unique(inputs["mag"])})
    settings = {"imtls": {to_imt(each).string: [0] for each in measures}, "mags": magnitudes}
    of_sites = [name for name in inputs if name in site.site_param_dt]
    return ContextMaker("*", [gsim], settings, extraparams=of_sites)


def inputs_of(gsim: Any, measure: Measure | None) -> list[str]:
    """Those that it declares, and those that it reads without saying so for this measure."""
    maker = _maker(gsim, [PGA], {"mag": np.array([6.0])})
    names = {*maker.REQUIRES_RUPTURE_PARAMETERS, *maker.REQUIRES_DISTANCES}
    names |= set(maker.REQUIRES_SITES_PARAMETERS)
    # The engine gives every ModifiableGMPE a Vs30, whether or not it reads one.
    if not any("vs30" in each.REQUIRES_SITES_PARAMETERS for each in family(gsim)):
        names.discard("vs30")
    while measure is not None and (error := failure(gsim, [measure], names)):
        lacked = re.search(r"has no attribute (\w+)", str(error))
        if not lacked or lacked[1] in names or lacked[1] not in site.site_param_dt:
            break
        names.add(lacked[1])
    return ["mag", *sorted(names - {"mag"})]


def failure(gsim: Any, measures: Sequence[Measure], names: Collection[str]) -> Exception | None:
    """What the model raises when it is asked for these, of an ordinary earthquake."""
    trial = {
        name: np.broadcast_to(_TRIAL.get(name, b"" if is_text(name) else 0.0), 2)
        for name in {"mag", *names}
    }
    try:
        computed(gsim, measures, trial)
    except Exception as error:  # each model refuses in its own way
        return error
    return None


def computed(gsim: Any, measures: Sequence[Measure], inputs: Mapping[str, Array]) -> Array:
    """ln median, sigma, tau and phi, as (4, measures, rows)."""
    # A MultiGMPE fails when it is asked for several, and several AvgSA are interpolated.
    is_multiple = any(by_measure(each) is not None for each in family(gsim))
    if len(measures) > 1 and (is_multiple or any(each.kind == "AvgSA" for each in measures)):
        return np.concatenate([computed(gsim, [each], inputs) for each in measures], axis=1)
    # Some models take one magnitude at a time, as the engine gives them.
    order = np.argsort(inputs["mag"], kind="stable")
    with warnings.catch_warnings(action="ignore"):
        maker = _maker(gsim, measures, inputs)
        ctx = maker.new_ctx(len(order))
        for name in set(inputs) & set(ctx.dtype.names):
            values = inputs[name]
            if name in _FROM_VS30 and np.isnan(values).any():
                derived = depth_from_vs30(name, inputs["vs30"])
                values = np.where(np.isnan(values), derived, values)
            ctx[name] = values[order]
        results = maker.get_mean_stds([ctx])[:, 0]
    names = [imt.string for imt in maker.imts]
    out = np.empty((4, len(measures), len(order)))
    out[:, :, order] = results[:, [names.index(to_imt(each).string) for each in measures]]
    return out
