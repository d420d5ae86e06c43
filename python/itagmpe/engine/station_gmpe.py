"""Adds station terms to any GMPE."""

# No `from __future__ import annotations`: hazardlib compares the annotation of `ctx` by identity.
from collections.abc import Sequence
from typing import Any

import numpy as np
from openquake.hazardlib.site import site_param_dt

from itagmpe.arrays import Array
from itagmpe.engine.callers import job_sites
from itagmpe.engine.gmpe import ItalianGMPE
from itagmpe.engine.job_log import current_job, warn_once
from itagmpe.engine.pitfalls import warn_of_correlation
from itagmpe.engine.site_memory import SiteMemory
from itagmpe.measures import parse_measure
from itagmpe.models.specification import Specification
from itagmpe.models.stations.matched_sites import matched_sites
from itagmpe.models.stations.model import NAME, Adjustments, StationTermsGMPE
from itagmpe.models.stations.places import NONE

# What the engine and its wrappers ask of a model, and the base model answers.
_OF_BASE = (
    "REQUIRES_RUPTURE_PARAMETERS",
    "REQUIRES_DISTANCES",
    "DEFINED_FOR_TECTONIC_REGION_TYPE",
    "DEFINED_FOR_REFERENCE_VELOCITY",
    "set_tables",
)
# With more of the rows at stations, writing every row from a table is faster than mending some.
_MOST_MENDED = 0.1
_MOST_PLANS = 64


def _built(base: Specification) -> tuple[Any, set[str]]:
    """The GMPE, and the site parameters that it reads: a wrapper does not declare them all."""
    # Imported late: they need parts of hazardlib that are still loading when the models register.
    from itagmpe.engine.hazardlib_models.building import built
    from itagmpe.engine.hazardlib_models.contexts import inputs_of

    try:
        gsim = built(base)[0]
    except Exception as error:  # each model refuses in its own way
        raise ValueError(f"{NAME}: its base model {base.name} cannot be built: {error}") from None
    hidden = inputs_of(gsim, None) if hasattr(gsim, "gmpe") else ()
    return gsim, {*gsim.REQUIRES_SITES_PARAMETERS, *(x for x in hidden if x in site_param_dt)}


class _Work:
    """What a GMPE keeps between calls, and does not pickle."""

    def __init__(self, model: StationTermsGMPE) -> None:
        self.model = model
        self.memory = SiteMemory(lambda *place: model.match(*place).station)
        self.plans: dict[tuple[Any, ...], Adjustments] = {}
        self.logged_job: object = None

    def log_matches(self) -> None:
        if (job := current_job()) in (None, self.logged_job) or (sites := job_sites()) is None:
            return
        self.logged_job = job
        unknown = np.full(len(sites), np.nan)
        place = (sites[x] if x in sites.dtype.names else unknown for x in ("lon", "lat", "vs30"))
        for sentence in matched_sites(self.model, *place):
            warn_once(f"{NAME}: {sentence}")

    def adjustments(self, imts: tuple[Any, ...]) -> Adjustments:
        if (plan := self.plans.get(imts)) is None:
            self.log_matches()
            if len(self.plans) >= _MOST_PLANS:
                self.plans.clear()
            plan = self.plans[imts] = self.model.adjustments(list(map(parse_measure, imts)))
        return plan

    def stations_of(self, ctx: Any, rows: int) -> Array:
        """Each row's station, or just one if all have the same."""
        if self.model.station is not None:
            return np.array([self.model.station])
        for name in self.model.site_inputs:
            if not (name in ctx.dtype.names if isinstance(ctx, np.ndarray) else hasattr(ctx, name)):
                raise ValueError(f"{NAME}: the context has no {name!r}")
        if isinstance(ctx, np.ndarray):
            stations = self.memory.stations_of(np.asarray(ctx))
        else:  # one of hazardlib's older contexts
            place = (np.broadcast_to(getattr(ctx, name), rows) for name in ("lon", "lat", "vs30"))
            stations = self.memory.match(*place)
        return stations[:1] if stations.min() == stations.max() else stations


def _apply(plan: Adjustments, stations: Array, mean: Array, deviations: Sequence[Any]) -> None:
    """`deviations` are sigma, tau and phi. Any may be None, and all may be one array."""
    sigma, tau, phi = deviations
    if tau is not None:
        tau[:] = plan.tau[:, NONE, None]
    written = [(phi, plan.phi)] if phi is not None else []
    written.append((sigma, plan.sigma))
    if len(stations) == 1:
        mean += plan.shift[:, stations]
        for out, table in written:
            out[:] = table[:, stations]
    elif len(rows := np.flatnonzero(stations != NONE)) < _MOST_MENDED * len(stations):
        at_stations = mean[:, rows] + plan.shift[:, stations[rows]]
        mean += plan.shift[:, NONE, None]
        mean[:, rows] = at_stations
        for out, table in written:
            out[:] = table[:, NONE, None]
            out[:, rows] = table[:, stations[rows]]
    else:
        columns = np.where(stations == NONE, plan.shift.shape[1] - 1, stations)
        for index, values in enumerate(mean):
            values += plan.shift[index].take(columns, mode="clip")
            for out, table in written:
                table[index].take(columns, out=out[index], mode="clip")


class WithStationTerms(ItalianGMPE):
    """The workings of StationTermsGMPE. `base` is the GMPE that the terms were fitted on."""

    _model: StationTermsGMPE

    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        self.base, of_sites = _built(self._model.terms.base)
        for name in _OF_BASE:
            if hasattr(self.base, name):
                setattr(self, name, getattr(self.base, name))
        self.REQUIRES_SITES_PARAMETERS = frozenset(of_sites.union(self._model.site_inputs))
        # Then it treats each row alone, fills every value, and can skip tau and phi.
        self.is_row_wise = type(self.base).compute is ItalianGMPE.compute
        self._work = _Work(self._model)
        if self._model.station is None:
            warn_of_correlation(NAME)

    def compute(
        self,
        ctx: np.recarray,
        imts: Sequence[Any],
        mean: Array,
        sig: Array,
        tau: Array,
        phi: Array,
    ) -> None:
        plan = self._work.adjustments(tuple(imts))
        if rows := mean.shape[1]:
            stations = self._work.stations_of(ctx, rows)
            deviations = (None, None, None) if self.is_row_wise else (sig, tau, phi)
            self.base.compute(ctx, imts, mean, *deviations)
            _apply(plan, stations, mean, (sig, tau, phi))

    def __getstate__(self) -> dict[str, Any]:
        # The engine tells no model of its sites. They are settled by the time it sends out tasks.
        self._work.log_matches()
        return {key: value for key, value in super().__getstate__().items() if key != "_work"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._work = _Work(self._model)
