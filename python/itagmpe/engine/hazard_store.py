"""Reads the hazard curves of a finished calculation, whole and by branch of the models' tree."""

import functools
import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from openquake.baselib import hdf5
from openquake.hazardlib.contexts import read_cmakers
from scipy import sparse

from itagmpe.arrays import Array
from itagmpe.engine.hazardlib_models.wrappers import family
from itagmpe.models.stations.matched_sites import matched_sites
from itagmpe.models.stations.model import StationTermsGMPE

# Of the largest array that is held: 1 GB in single precision.
MOST_VALUES = 2.5e8
_VALUES_AT_A_TIME = 5e6
# Some branches that are chosen together: one alone, or the same model in every region.
Group = Sequence[int]


class Branch(NamedTuple):
    region: str
    # The model as the engine stores it.
    text: str


class HazardStore:
    """Arrays are by site first, and by measure and level last.

    The engine keeps a rate of exceedance for each pair of a model and a set of sources, which it
    numbers g. A realization, one path through both trees, adds up some of them.
    """

    def __init__(self, file: Any, imts: Sequence[str] | None = None) -> None:
        self.file = file
        self.job = job = file["oqparam"]
        self.sites = file["sitecol"].complete.array
        self.years = float(job.investigation_time)
        every = list(job.imtls)
        self.imts = chosen_imts(imts, every)
        self.columns = [every.index(imt) for imt in self.imts]
        self.has_site_trees = bool(getattr(job, "site_labels", None))  # not in 3.23
        self.is_amplified = job.soil_intensities is not None
        self.levels = np.array(
            [job.soil_intensities if self.is_amplified else job.imtls[imt] for imt in self.imts]
        )
        self.gsims: list[Any] = []
        self.branches: list[Branch] = []
        self.branch_sets: dict[str, str] = {}
        # As (realizations, measures), since a tree may weigh its models by measure.
        self.weights = np.ones((1, len(self.imts)))
        # Why the engine cannot rebuild its own tree, as when a cluster has a model that we lack.
        self.tree_failure = ""
        try:
            self.tree = file["full_lt"].init()
        except Exception as error:  # each model fails in its own way
            cause = error.__context__ or error
            self.tree_failure = " ".join(f"{type(cause).__name__} {cause}".split())[:200]
            return
        models = self.tree.gsim_lt
        self.gsims = [gsim for gsims in models.values.values() for gsim in gsims]
        self.branches = [Branch(x, str(gsim)) for x in models.values for gsim in models.values[x]]
        self.branch_sets = models.bsetdict
        weights_for = getattr(self.tree, "wget", None) or models.wget  # moved after 3.23
        self.weights = np.column_stack([weights_for(self.tree.weights, x) for x in self.imts])

    @functools.cached_property
    def mean(self) -> Array:
        """Probabilities of exceedance in `years`."""
        if "hcurves-stats" in self.file and "mean" in (stats := list(self.job.hazard_stats())):
            mean: Array = self.file["hcurves-stats"][:, stats.index("mean")][:, self.columns]
            return mean
        curves = None if self.tree_failure else self._from_realizations(self._shares_of([()]))
        if curves is None:
            raise ValueError("the calculation holds no mean curves: run it with mean = true")
        return curves[:, 0]

    def station_matches(self) -> list[str]:
        """For models with station terms: which of the sites took a station's."""
        unknown = np.full(len(self.sites), np.nan)
        vs30 = self.sites["vs30"] if "vs30" in self.sites.dtype.names else unknown
        models = (getattr(each, "_model", None) for gsim in self.gsims for each in family(gsim))
        return [
            f"{model.name}: {sentence}."
            for model in models
            if isinstance(model, StationTermsGMPE)
            for sentence in matched_sites(model, self.sites["lon"], self.sites["lat"], vs30)
        ]

    def group_weights(self, groups: Sequence[Group]) -> Array:
        """The weight of each group's first branch in its region, as (groups, measures)."""
        return np.array([self.weights[self._is_chosen[group[0]]].sum(axis=0) for group in groups])

    def curves(self, groups: Sequence[Group]) -> Array | None:
        """For each group, the weighted mean of the realizations that choose it. NaN if none do.

        None if the calculation keeps too little for that, or too much.
        """
        largest = max(self.mean.size, self.weights.size) * len(groups)
        if self.tree_failure or self.has_site_trees or largest > MOST_VALUES:
            return None
        shares = self._shares_of(groups)
        curves = self._from_realizations(shares)
        return self._from_rates(shares) if curves is None else curves

    def contributions(self, groups: Sequence[Group]) -> Array | None:
        """Each group's part of the weighted mean rate of exceedance, per year."""
        if self.rates is None:
            return None
        is_member = np.array([np.isin(self.branch_of_g, group) for group in groups])
        parts: Array = np.einsum("kg,gm,nmlg->nkml", is_member, self.g_weights, self.rates,
                                 optimize=True)  # fmt: skip
        return parts / self.years

    @functools.cached_property
    def makers(self) -> Any:
        """A ContextMaker for each of the engine's groups of sources."""
        if "full_lt" not in inspect.signature(read_cmakers).parameters:  # as in 3.23
            return read_cmakers(self.file)
        return read_cmakers(self.file, self.tree).to_array()

    @functools.cached_property
    def _by_g(self) -> list[tuple[int, Array]]:
        found = {
            g: (self._branch(maker.trt, gsim), np.asarray(realizations, int))
            for maker in self.makers
            for g, (gsim, realizations) in zip(maker.gid, maker.gsims.items(), strict=True)
        }
        return [found[g] for g in range(len(found))]

    @functools.cached_property
    def branch_of_g(self) -> Array:
        return np.array([branch for branch, _ in self._by_g])

    @functools.cached_property
    def g_weights(self) -> Array:
        """As (g, measures)."""
        return np.array([self.weights[realizations].sum(axis=0) for _, realizations in self._by_g])

    @functools.cached_property
    def rates(self) -> Array | None:
        """Expected exceedances in `years`, as (sites, measures, levels, g).

        None unless they give back the engine's own mean: a cluster may keep them in other files.
        """
        if "_rates" not in self.file or self.is_amplified or self.has_site_trees:
            return None
        if self.tree_failure or "amplification" in self.job.inputs:
            return None
        shape = len(self.sites), len(self.job.imtls), self.levels.shape[1], len(self._by_g)
        if np.prod(shape, dtype=float) > MOST_VALUES:
            return None
        rates = np.zeros((shape[0], shape[1] * shape[2], shape[3]), np.float32)
        main = Path(self.file.filename)
        _add_rates(rates, self.file)
        for path in sorted(main.with_suffix("").glob("*.hdf5")):
            with h5py.File(path, "r") as part:
                _add_rates(rates, part)
        chosen = rates.reshape(shape)[:, self.columns]
        mean = self._mixed(chosen, self._shares_of([()]))[:, 0]
        # With use_rates, the engine takes 1 − exp(−rate) in single precision.
        return chosen if np.allclose(mean, self.mean, 1e-3, 2e-7, equal_nan=True) else None

    def _branch(self, region: str, gsim: Any) -> int:
        return self.branches.index(Branch(region, str(gsim)))

    @functools.cached_property
    def _is_chosen(self) -> Array:
        """As (branches, realizations)."""
        is_chosen = np.zeros((len(self.branches), len(self.weights)), bool)
        regions = list(self.tree.gsim_lt.values)
        pairs = zip(self.branches, self.gsims, strict=True)
        places = {(branch.region, id(gsim)): place for place, (branch, gsim) in enumerate(pairs)}
        for realization in self.tree.get_realizations():
            for region, gsim in zip(regions, realization.gsim_rlz.value, strict=True):
                is_chosen[places[region, id(gsim)], realization.ordinal] = True
        return is_chosen

    def _shares_of(self, groups: Sequence[Group]) -> Array:
        """Weights that add up to 1 within each group, as (groups, realizations, measures)."""
        is_chosen = np.array([self._is_chosen[list(group)].all(axis=0) for group in groups])
        weights = is_chosen[..., None] * self.weights
        with np.errstate(invalid="ignore"):
            shares: Array = weights / weights.sum(axis=1, keepdims=True)
        return shares

    def _from_realizations(self, shares: Array) -> Array | None:
        if "hcurves-rlzs" not in self.file:
            return None
        stored, parts = self.file["hcurves-rlzs"], []
        step = max(1, int(_VALUES_AT_A_TIME * len(stored) / stored.size))
        for start in range(0, len(stored), step):
            poes = stored[start : start + step][:, :, self.columns].astype(float)
            values = -np.log1p(-np.minimum(poes, 1 - 1e-16)) if self.job.use_rates else poes
            mixed = np.einsum("krm,nrml->nkml", shares, values)
            parts.append((-np.expm1(-mixed) if self.job.use_rates else mixed).astype(np.float32))
        return np.concatenate(parts)

    def _from_rates(self, shares: Array) -> Array | None:
        return None if self.rates is None else self._mixed(self.rates, shares)

    def _mixed(self, rates: Array, shares: Array) -> Array:
        """The engine averages the realizations' probabilities, or with use_rates their rates."""
        rows = [np.full(len(each), g) for g, (_, each) in enumerate(self._by_g)]
        columns = np.concatenate([each for _, each in self._by_g])
        sums = sparse.csr_matrix(
            (np.ones(len(columns)), (columns, np.concatenate(rows))),
            (len(self.weights), len(self._by_g)),
        )
        sites, measures, levels, _ = rates.shape
        out = np.empty((sites, len(shares), measures, levels), np.float32)
        step = max(1, int(_VALUES_AT_A_TIME / levels / max(sums.shape)))
        for m in range(measures):
            of_g = (sums.T @ shares[:, :, m].T).T
            for start in range(0, sites, step):
                some = rates[start : start + step, m].reshape(-1, sums.shape[1]).T.astype(float)
                if self.job.use_rates:
                    poes = -np.expm1(-of_g @ some)
                else:
                    poes = shares[:, :, m] @ -np.expm1(-(sums @ some))
                out[start : start + step, :, m] = poes.reshape(len(shares), -1, levels).swapaxes(
                    0, 1
                )
        return out


def chosen_imts(wanted: Sequence[str] | None, every: Sequence[str]) -> list[str]:
    """Some of a job's measures. A bare SA stands for all of its periods."""
    chosen = []
    for imt in wanted or every:
        found = [each for each in every if each == imt or each.startswith(f"{imt}(")]
        if not found:
            raise ValueError(f"the job has no {imt}; it has {', '.join(every)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def _add_rates(rates: Array, file: Any) -> None:
    if "_rates/rate" not in file:
        return
    columns = [file[f"_rates/{name}"] for name in ("sid", "lid", "gid", "rate")]
    step = int(_VALUES_AT_A_TIME)
    for start in range(0, len(columns[0]), step):
        *place, rate = (column[start : start + step] for column in columns)
        np.add.at(rates.reshape(-1), np.ravel_multi_index(place, rates.shape), rate)


def opened(path: Path) -> Any:
    """Any calculation's file, under any name, and without the engine's database."""
    try:
        file = hdf5.File(str(path), "r")
    except OSError as error:
        raise ValueError(f"cannot open {path}; is its calculation still running? {error}") from None
    if "oqparam" not in file:
        file.close()
        raise ValueError(f"{path} is not one of the engine's calculations, such as calc_1.hdf5")
    if not {"hcurves-stats", "hcurves-rlzs"} & set(file) or not {"sitecol", "full_lt"} <= set(file):
        mode, parent = file["oqparam"].calculation_mode, file["oqparam"].hazard_calculation_id
        file.close()
        cause = f"its mode is {mode}, and hazard shows a classical calculation that has finished"
        if parent:
            cause = f"it continues calculation {parent}, so give that one's file"
        raise ValueError(f"{path} holds no hazard curves with their sites: {cause}")
    return file
