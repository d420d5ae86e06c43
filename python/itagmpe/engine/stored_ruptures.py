"""The ruptures that the engine stores for a few sites, with the motions that its models give."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.hazardlib.calc.disagg import get_edges_shapedic
from openquake.hazardlib.contexts import read_ctx_by_grp
from scipy.special import ndtr

from itagmpe.arrays import Array
from itagmpe.engine.hazard_store import HazardStore
from itagmpe.jobs import messages

_MOTIONS_AT_A_TIME = 2e6


class NoDisaggregation(Exception):
    """With the cause. The curves stand without one."""


@dataclass(frozen=True, kw_only=True)
class Ruptures:
    """Some of one site's ruptures, under one model."""

    site: int
    branch: int
    # That of the model and the sources together, for each measure.
    weight: Array
    # Magnitudes, distances and so on, by the engine's names.
    inputs: Any
    # As (measures, ruptures): of ln motion, or of an intensity itself.
    mean: Array
    sigma: Array
    years: float
    # Where a rupture is not Poisson's, its chances of occurring 0, 1, 2... times in `years`.
    chances: Array | None

    def rate(self, rows: Array, exceedance: Array) -> Array:
        """Exceedances a year. `exceedance`, the chance in one occurrence, is (..., rows)."""
        poisson: Array = self.inputs["occurrence_rate"][rows] * exceedance
        if self.chances is None:
            return poisson
        chances = self.chances[rows]
        never = sum(each * (1 - exceedance) ** times for times, each in enumerate(chances.T))
        equivalent = -np.log(np.clip(never, 1e-45, 1)) / self.years
        return np.where(chances.any(axis=1), equivalent, poisson)


def exceedance(epsilon: Array, truncation: float) -> Array:
    """Of the normal distribution, truncated on both sides."""
    tail = ndtr(-truncation)
    chance: Array = np.clip((ndtr(-epsilon) - tail) / (1 - 2 * tail), 0, 1)
    return chance


def has_ruptures(store: HazardStore) -> bool:
    return "rup/mag" in store.file and len(store.file["rup/mag"]) > 0


def bin_edges(store: HazardStore, more: dict[str, Any]) -> tuple[Array, Array, Array]:
    """Of magnitude, rupture distance and ε: by the job's settings, with these added."""
    job = copy.copy(store.job)
    vars(job).update(more)
    job.mags_by_trt = store.file["source_mags"]
    mags, distances, _, _, epsilons, _ = get_edges_shapedic(job, store.file["sitecol"], 1)[0]
    return np.array(mags, float), np.array(distances, float), np.array(epsilons, float)


def stored_ruptures(store: HazardStore) -> Iterator[Ruptures]:
    # A call of one of hazardlib's models costs as much as hundreds of rows, so the groups of
    # sources that share their models go together.
    together: dict[int, tuple[Any, list[Any]]] = {}
    for group, contexts in read_ctx_by_grp(store.file).items():
        maker = store.makers[group]
        together.setdefault(maker.gid[0], (maker, []))[1].append(contexts)
    done, total = 0, len(store.file["rup/mag"])
    for maker, parts in together.values():
        every = np.concatenate(parts)
        every = every[np.lexsort((every["mag"], every["sids"]))]
        order = [[imt.string for imt in maker.imts].index(imt) for imt in store.imts]
        step = max(1000, int(_MOTIONS_AT_A_TIME / len(maker.gsims) / len(maker.imts)))
        starts = {*np.flatnonzero(np.diff(every["sids"])) + 1, *range(step, len(every), step)}
        for some in np.split(every, sorted(starts)):
            messages.send(messages.PROGRESS, ("disaggregation", 100 * done // total))
            done += len(some)
            try:
                means, sigmas = maker.get_mean_stds([some.view(np.recarray)])[:2]
            except Exception as error:  # the engine stores every input as a number, even a truth
                cause = f"a model fails on the stored ruptures ({type(error).__name__})"
                raise NoDisaggregation(cause) from None
            chances = None if store.job.infer_occur_rates else _chances(some["probs_occur"])
            for g, mean, sigma in zip(maker.gid, means, sigmas, strict=True):
                yield Ruptures(
                    site=int(some["sids"][0]),
                    branch=int(store.branch_of_g[g]),
                    weight=store.g_weights[g],
                    inputs=some,
                    mean=mean[order],
                    sigma=sigma[order],
                    years=store.years,
                    chances=chances,
                )


def _chances(stored: Array) -> Array | None:
    most = max(map(len, stored))
    if not most:
        return None
    return np.array([[*each, *[0.0] * (most - len(each))] for each in stored])
