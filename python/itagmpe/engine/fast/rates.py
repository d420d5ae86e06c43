"""The work of `ContextMaker.update`, with the exceedance rates added up in Rust."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.engine.fast import report
from itagmpe.engine.fast.replay.models import Columns, Model, models_of
from itagmpe.engine.gmpe import ItalianGMPE

# Values per output, 2 MB: enough rows to repay bringing a measure's rates into the cache.
_VALUES_PER_CALL = 1 << 18
_ROWS_PER_CALL = 1 << 15
# Single precision sums this many terms to about 2e-5; they then join the total as one.
_TERMS_PER_SUM = 1 << 11
_CURVES_PER_COPY = 256


def why_not(maker: Any, pmap: Any, ctx: Any, rup_mutex: object) -> str | None:
    """What the kernel cannot do here, if anything, in the 32 characters that a report holds."""
    if rup_mutex:
        return "mutually exclusive ruptures"
    if maker.cluster or not pmap.rates:
        return _why_not_for_map(maker, pmap)
    if not isinstance(ctx, np.recarray) or ctx.dtype.hasobject:
        return "contexts of an unusual type"
    if ctx.probs_occur.size:
        return "non-parametric sources"
    return _why_not_for_map(maker, pmap)


def _why_not_for_map(maker: Any, pmap: Any) -> str | None:
    if maker.cluster:
        return "clustered sources"
    if not pmap.rates:
        return "exclusive sources, or get_pmap"
    if pmap.array.shape[1:] != (maker.loglevels.array.size, len(maker.gsims)):
        return "an altered ContextMaker"
    return why_not_for_models(maker)


def why_not_for_models(maker: Any) -> str | None:
    if maker.oq.af:
        return "amplification functions"
    for gsim in maker.gsims:
        if hasattr(gsim, "mixture_model"):
            return "mixture models"
        if hasattr(gsim, "weights") or hasattr(gsim, "weights_signs"):
            return "averaged-probability models"
        if getattr(gsim, "conditional", False) and not gsim.from_mgmpe:
            return "unwrapped conditional models"
    if not abs(maker.phi_b - ndtr(maker.truncation_level)) < 1e-14:
        return "an altered ContextMaker"
    return None


def update(maker: Any, pmap: Any, ctx: Any) -> None:
    if len(ctx) == 0:
        return
    records = np.asarray(ctx)
    magnitudes = records["mag"] = np.round(records["mag"], 3)
    changes = np.flatnonzero(magnitudes[1:] != magnitudes[:-1])
    # As plain bytes, records are copied whole instead of field by field.
    as_bytes = records.view(f"V{records.itemsize}")
    with Curves(maker, pmap.array) as curves:
        for magnitude in np.unique(np.append(magnitudes[changes], magnitudes[-1])):
            with report.monitor(maker, report.FAST):
                group = as_bytes.take(np.flatnonzero(magnitudes == magnitude)).view(ctx.dtype)
            curves.add(group.view(np.recarray), pmap.sidx[group["sids"]])


@contextmanager
def adding(maker: Any, pmap: Any) -> Iterator[Callable[[Any], None]]:
    """Lends a function that adds to the map the rates of Poissonian contexts of one magnitude."""
    if _why_not_for_map(maker, pmap):
        yield lambda contexts: maker.update(pmap, _for_models(contexts))
    else:
        with Curves(maker, pmap.array) as curves:
            yield lambda contexts: curves.add(contexts, pmap.sidx[contexts["sids"]])


class _QuickFields(np.recarray):
    """numpy runs Python for every attribute of a record array: a fifth of a call on few rows."""

    __getattribute__ = object.__getattribute__

    def __getattr__(self, name: str) -> Array:
        if name not in (self.dtype.names or ()):
            raise AttributeError(f"the contexts have no attribute {name}")
        return self.view(np.ndarray)[name]


class Curves:
    """Adds rates to `totals`, shaped (curves, levels, models), which are whole on leaving."""

    def __init__(self, maker: Any, totals: Array) -> None:
        self.maker, self.totals = maker, totals
        self.levels = np.ascontiguousarray(maker.loglevels.array, dtype=np.float64)
        count, levels, models = totals.shape
        self.sums = np.zeros((models, count, levels), dtype=np.float32)
        self.terms = np.zeros(count, dtype=np.int64)
        self.models = models_of(maker)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._carry(np.flatnonzero(self.terms))

    def add(self, contexts: Any, curves: Array) -> None:
        """The contexts have one magnitude, and `curves` says to which curve each belongs."""
        if self.maker.fewsites:
            contexts = _for_models(contexts)
        self.maker.cfactor += [len(contexts), 1]
        calls = (len(contexts) - 1) // min(_ROWS_PER_CALL, 4 * _TERMS_PER_SUM * len(self.terms)) + 1
        step = -(-len(contexts) // calls)
        with report.monitor(self.maker, report.FAST):
            for start in range(0, len(contexts), step):
                some = curves[start : start + step]
                self._add(contexts[start : start + step], some)
                self.terms += np.bincount(some, minlength=len(self.terms))
                self._carry(np.flatnonzero(self.terms >= _TERMS_PER_SUM))

    def _carry(self, curves: Array) -> None:
        for start in range(0, len(curves), _CURVES_PER_COPY):
            some = curves[start : start + _CURVES_PER_COPY]
            self.totals[some] += self.sums[:, some].transpose(1, 2, 0)
            self.sums[:, some] = 0
        self.terms[curves] = 0

    def _add(self, contexts: Any, curves: Array) -> None:
        maker = self.maker
        occurrences = np.multiply(contexts["occurrence_rate"], maker.tom.time_span, dtype=float)
        columns = Columns(contexts)
        for sums, gsim, model in zip(self.sums, maker.gsims, self.models, strict=True):
            weight = getattr(gsim, "weight", None)
            measures = [
                m for m, imt in enumerate(maker.imtls) if not (weight and weight.dic.get(imt) == 0)
            ]
            is_ours = type(gsim).compute is ItalianGMPE.compute or getattr(
                gsim, "is_row_wise", False
            )
            step = _VALUES_PER_CALL // len(self.levels) + 1 if is_ours else len(contexts)
            for start in range(0, len(contexts), step):
                rows = slice(start, start + step)
                with maker.gmf_mon:
                    motion = (
                        _ours(maker, gsim, contexts[rows])
                        if is_ours
                        else _replayed(maker, gsim, model, columns)
                    )
                    if motion is None:
                        motion = maker.get_4MN([contexts[rows].view(_QuickFields)], gsim)
                        # The model may have altered the contexts, for the next one too.
                        columns = Columns(contexts)
                with maker.poe_mon:
                    _core.accumulate_rates(
                        sums,
                        self.levels,
                        maker.truncation_level,
                        motion[0],
                        motion[1],
                        occurrences[rows],
                        curves[rows],
                        measures,
                    )


def _ours(maker: Any, gsim: Any, ctx: Any) -> Array | None:
    """Mean and sigma. Our own models fill every value, and can skip the other two deviations."""
    motion = np.empty((2, len(maker.imts), len(ctx)))
    gsim.compute(ctx, maker.imts, *motion, None, None)
    return _finished(maker, gsim, motion)


def _replayed(maker: Any, gsim: Any, model: Model, columns: Columns) -> Array | None:
    motion = model.motion(maker, gsim, columns)
    return None if motion is None else _finished(maker, gsim, motion)


def _finished(maker: Any, gsim: Any, motion: Array) -> Array | None:
    # A zero is the engine's to refuse.
    if not motion[1].min() > 0:
        return None
    if maker.conv:
        motion = np.concatenate([motion, np.zeros_like(motion)])
        maker.horiz_comp_to_geom_mean(motion, gsim)
    return motion


def _for_models(contexts: Any) -> Any:
    """A copy, since the contexts that are stored keep their magnitudes unrounded."""
    records = np.asarray(contexts)
    records = records.view(f"V{records.itemsize}").copy().view(records.dtype)
    records["mag"] = np.round(records["mag"], 3)
    return records.view(np.recarray)
