"""The work of `ContextMaker.update`, with the exceedance rates added up in Rust."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.special import ndtr

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.engine.gmpe import ItalianGMPE

# Values per output, 2 MB: enough rows to repay bringing a measure's rates into the cache.
_VALUES_PER_BATCH = 1 << 18
_SITES_PER_COPY = 256


def why_not(maker: Any, pmap: Any, ctx: Any, rup_mutex: object) -> str | None:
    """What the kernel cannot do here, if anything, in the 32 characters that a report holds."""
    if rup_mutex:
        return "mutually exclusive ruptures"
    if maker.cluster:
        return "clustered sources"
    if not pmap.rates:
        return "exclusive sources, or get_pmap"
    if not isinstance(ctx, np.recarray) or ctx.dtype.hasobject:
        return "contexts of an unusual type"
    if ctx.probs_occur.size:
        return "non-parametric sources"
    if maker.oq.af:
        return "amplification functions"
    for gsim in maker.gsims:
        if hasattr(gsim, "mixture_model"):
            return "mixture models"
        if hasattr(gsim, "weights") or hasattr(gsim, "weights_signs"):
            return "averaged-probability models"
        if getattr(gsim, "conditional", False) and not gsim.from_mgmpe:
            return "unwrapped conditional models"
    rates = pmap.array
    if not (
        rates.dtype == np.float32
        and rates.flags.c_contiguous
        and rates.shape[1:] == (maker.loglevels.array.size, len(maker.gsims))
        and abs(maker.phi_b - ndtr(maker.truncation_level)) < 1e-14
    ):
        return "an altered ContextMaker"
    return None


def update(maker: Any, pmap: Any, ctx: Any) -> None:
    """Takes magnitudes, models and rows in the engine's order, so that sums round alike."""
    if len(ctx) == 0:
        return
    records = np.asarray(ctx)
    magnitudes = records["mag"] = np.round(records["mag"], 3)
    changes = np.flatnonzero(magnitudes[1:] != magnitudes[:-1])
    # As plain bytes, records are copied whole instead of field by field.
    as_bytes = records.view(f"V{records.itemsize}")
    with _by_model(pmap.array, pmap.sidx[np.flatnonzero(np.bincount(records["sids"]))]) as rates:
        for magnitude in np.unique(np.append(magnitudes[changes], magnitudes[-1])):
            group = as_bytes.take(np.flatnonzero(magnitudes == magnitude)).view(ctx.dtype)
            maker.cfactor += [len(group), 1]
            _add_group(maker, rates, pmap.sidx[group["sids"]], group.view(np.recarray))


def _add_group(maker: Any, rates: Array, sites: Array, group: Any) -> None:
    levels = np.ascontiguousarray(maker.loglevels.array, dtype=np.float64)
    occurrences = np.multiply(group.occurrence_rate, maker.tom.time_span, dtype=np.float64)
    for index, gsim in enumerate(maker.gsims):
        weight = getattr(gsim, "weight", None)
        measures = [
            m for m, imt in enumerate(maker.imtls) if not (weight and weight.dic.get(imt) == 0)
        ]
        curves = sites * np.uint32(len(maker.gsims)) + np.uint32(index)
        # Only our own models are known to treat each row alone.
        is_ours = type(gsim).compute is ItalianGMPE.compute
        step = _VALUES_PER_BATCH // len(levels) + 1 if is_ours else len(group)
        for start in range(0, len(group), step):
            rows = slice(start, start + step)
            with maker.gmf_mon:
                mean, sigma = _motion(maker, gsim, group[rows], is_ours)
            with maker.poe_mon:
                _core.accumulate_rates(
                    rates,
                    levels,
                    maker.truncation_level,
                    mean,
                    sigma,
                    occurrences[rows],
                    curves[rows],
                    measures,
                )


def _motion(maker: Any, gsim: Any, ctx: Any, is_ours: bool) -> Any:
    """Mean and sigma. Our own models fill every value, and can skip the other two deviations."""
    if is_ours and not maker.conv:
        motion = np.empty((2, len(maker.imts), len(ctx)))
        gsim.compute(ctx, maker.imts, *motion, None, None)
        # A zero is the engine's to refuse.
        if motion[1].min() > 0:
            return motion
    return maker.get_4MN([ctx], gsim)[:2]


@contextmanager
def _by_model(rates: Array, sites: Array) -> Iterator[Array]:
    """Lends (site, level, model) rates as (site × model, level), turned in place at these sites."""
    count, levels, models = rates.shape
    turned = rates.reshape(count, models, levels)

    def turn(source: Array, target: Array) -> None:
        for start in range(0, len(sites) if models > 1 else 0, _SITES_PER_COPY):
            some = sites[start : start + _SITES_PER_COPY]
            target[some] = source[some].transpose(0, 2, 1)

    turn(rates, turned)
    try:
        yield turned.reshape(count * models, levels)
    finally:
        turn(turned, rates)
