"""The fit where magnitudes are not measured Mw: the path first, then the source with the moments.

The path rests on the distance terms alone, so the given magnitudes have no part in the model.
Events with a measured Mw fix the level. That is fitted as the amplification; if the amplification
is held, they join the fit of the path instead, and the near spreading takes it up.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import (
    AMPLIFICATION,
    LEVEL,
    MOMENT_PER_MAGNITUDE,
    PATH,
    SOURCE,
    Values,
)
from itagmpe.calibration.spectrum.misfit import Grids, Misfit, Scatter
from itagmpe.calibration.spectrum.moments import SourceProblem
from itagmpe.calibration.spectrum.spectral_fit import Fit, Fitter
from itagmpe.calibration.terms.inversion import Terms

# In ln units: what an ω² spectrum is taken to miss, until that has been measured.
_FIRST_ERROR = 0.3


class MomentFitter(Fitter):
    def __init__(self, grids: Grids, scatter: Scatter, is_measured: Array, held: Values) -> None:
        data = grids.inversion.data
        super().__init__(grids, scatter, trusts_moments=True)
        self.paths = Fitter(grids, scatter, trusts_moments=True)
        self.measured = np.where(is_measured, data.magnitudes, np.nan)
        self.is_anchored = bool(is_measured.any())
        self.fits_level = self.is_anchored and AMPLIFICATION not in held
        self.in_path = is_measured & (AMPLIFICATION in held)
        # What `search` has found; later fits start from the first, and weigh by the second.
        self.events = np.column_stack([data.magnitudes, np.zeros(len(data.magnitudes))])
        self.errors = np.full((len(data.event_ids), len(data.frequencies)), _FIRST_ERROR)

    def misfit(self, terms: Terms, weights: Array | None = None) -> Misfit:
        return Misfit(self.grids, terms, self.scatter, weights, self.in_path)

    def search(self, misfit: Misfit, start: Values, held: Collection[str], may_hinge: bool) -> Fit:
        unseen = () if self.in_path.any() else SOURCE
        path = self.paths.search(misfit, start, [*held, *unseen], may_hinge)
        free = [name for name in SOURCE if name not in held]
        free += [name for name in path.free if name in PATH]
        free += [AMPLIFICATION] if self.fits_level else []
        parameters = {name: self.parameters[name] for name in free if name not in PATH}
        values = path.values | {name: start[name] for name in SOURCE}
        problem = replace(self._problem(misfit, values), errors=np.asarray(_FIRST_ERROR))
        first = problem.solve(values, self.events, parameters)
        counts = misfit.grids.inversion.data.counts_by_event()
        record_errors = self.scatter.records / np.sqrt(np.maximum(counts, 1))
        self.events = first.events
        self.errors = problem.with_measured_errors(first, record_errors).errors
        return self.refine(misfit, first.values, free)

    def refine(
        self, misfit: Misfit, start: Values, free: Collection[str], magnitude_shift: float = 0.0
    ) -> Fit:
        """A shift of every magnitude is the opposite change in the level."""
        in_path = (*PATH, *SOURCE, LEVEL) if self.in_path.any() else PATH
        path = self.paths.refine(misfit, start, [name for name in free if name in in_path])
        values = path.values | {name: start[name] for name in SOURCE}
        values[LEVEL] *= MOMENT_PER_MAGNITUDE**-magnitude_shift
        # The moments, or the amplification, would take up any change in the level.
        names = [x for x in free if x not in PATH and (x != LEVEL or self.in_path.any())]
        parameters = {name: self.parameters[name] for name in names}
        problem = self._problem(misfit, values)
        problem = replace(problem, measured=self.measured + magnitude_shift)
        found = problem.solve(values, self.events, parameters)
        at_limit = [
            name for name, each in parameters.items() if each.is_at_limit(found.values[name])
        ]
        return Fit(
            found.values,
            tuple(name for name in free if name in PATH or name in names),
            path.chi_square + found.chi_square,
            (*at_limit, *(name for name in path.at_limit if name in PATH)),
            np.where(np.isnan(self.measured), found.events[:, 0], self.measured),
        )

    def _problem(self, misfit: Misfit, values: Values) -> SourceProblem:
        return SourceProblem(
            frequencies=self.grids.frequencies,
            spectra=self.grids.at_source(misfit.terms, values),
            errors=self.errors,
            measured=self.measured,
            weights=misfit.weights,
        )
