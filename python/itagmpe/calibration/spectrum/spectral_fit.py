"""Fits spreading, Q, kappa and stress drop to the terms."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import (
    HINGE,
    LEVEL,
    LEVEL_PARAMETER,
    PARAMETERS,
    SLOPE,
    SLOPE_PARAMETER,
    SOURCE,
    SPECTRAL,
    Parameter,
    Values,
)
from itagmpe.calibration.spectrum.misfit import Grids, Misfit, Scatter
from itagmpe.calibration.terms.inversion import Terms

# The fall in χ² that earns a hinge: the 95 % point for its two parameters.
_HINGE_EVIDENCE = 6.0
_HINGE_TRIALS = 7
_ENOUGH_BEFORE_HINGE = 20


class Fit(NamedTuple):
    values: Values
    free: tuple[str, ...]
    chi_square: float
    at_limit: tuple[str, ...]
    # Each event's Mw, where moments are fitted.
    magnitudes: Array | None = None


class Fitter:
    """The moments fix the level of the spectra, which is the best hold on the near spreading.

    Where they are not trusted, the path is fitted with the level free, and the source after it.
    """

    # Whether any measured Mw holds the level.
    is_anchored = True

    def __init__(self, grids: Grids, scatter: Scatter, trusts_moments: bool) -> None:
        self.grids, self.scatter, distances = grids, scatter, grids.inversion.data.distances
        self.level = [] if trusts_moments else [LEVEL]
        # A hinge is sought where records lie on both sides of it.
        low, high = np.percentile(distances, [4, 92])
        low = min(low, np.sort(distances)[:_ENOUGH_BEFORE_HINGE][-1])
        low = max(low, PARAMETERS["hinge"].sought[0])
        hinge = PARAMETERS["hinge"]._replace(sought=(low, max(high, 1.01 * low)))
        self.parameters: dict[str, Parameter] = PARAMETERS | {
            "hinge": hinge,
            LEVEL: LEVEL_PARAMETER,
            SLOPE: SLOPE_PARAMETER,
        }

    def misfit(self, terms: Terms, weights: Array | None = None) -> Misfit:
        return Misfit(self.grids, terms, self.scatter, weights)

    def refine(
        self, misfit: Misfit, start: Values, free: Collection[str], magnitude_shift: float = 0.0
    ) -> Fit:
        """The nearest minimum."""
        names = tuple(free)
        parameters = [self.parameters[name] for name in names]

        def values_at(point: Array) -> Values:
            return start | {n: p.plain(x) for n, p, x in zip(names, parameters, point, strict=True)}

        def residuals(point: Array) -> Array:
            return misfit.residuals(values_at(point), magnitude_shift)

        if not names:
            return Fit(start, (), float((residuals(np.empty(0)) ** 2).sum()), ())
        low, high = np.array([list(map(each.scaled, each.sought)) for each in parameters]).T
        first = [each.scaled(start[name]) for name, each in zip(names, parameters, strict=True)]
        margin = 1e-4 * (high - low)
        best = least_squares(
            residuals,
            np.clip(first, low + margin, high - margin),
            bounds=(low, high),
            x_scale=[0.02 if name == "kappa" else 0.3 for name in names],
            ftol=1e-6,
            xtol=1e-6,
            max_nfev=60,
        )
        # The solver stops just short of a limit, which would print 0 as -1e-15.
        point = np.where(high - best.x < 1e-3 * margin, high, best.x)
        values = values_at(point)
        at_limit = tuple(name for name in names if self.parameters[name].is_at_limit(values[name]))
        return Fit(values, names, 2 * float(best.cost), at_limit)

    def repeat(self, misfit: Misfit, start: Values, free: Collection[str]) -> Fit:
        """As `search` would, but near an earlier fit."""
        return self._levelled(misfit, self.refine(misfit, start, [*free, *self.level]))

    def _levelled(self, misfit: Misfit, fit: Fit) -> Fit:
        if not self.level:
            return fit
        free = tuple(name for name in fit.free if name != LEVEL)
        source = self.refine(misfit, fit.values | {LEVEL: 1.0}, [x for x in free if x in SOURCE])
        path_limits = (name for name in fit.at_limit if name in free and name not in SOURCE)
        return source._replace(free=free, at_limit=(*source.at_limit, *path_limits))

    def search(self, misfit: Misfit, start: Values, held: Collection[str], may_hinge: bool) -> Fit:
        """The best fit, which has a hinge if one is held or the data call for it."""
        free = [name for name in SPECTRAL if name not in held] + self.level
        smooth = [name for name in free if name not in HINGE]
        straight = {name: value for name, value in start.items() if name not in HINGE}
        plain = self.refine(misfit, straight, smooth)
        is_asked = any(name in held for name in HINGE)
        if not (may_hinge or is_asked):
            return self._levelled(misfit, plain)
        # χ² may have a minimum between any two nodes, so the hinge is first held at several places.
        places = np.geomspace(*self.parameters["hinge"].sought, _HINGE_TRIALS)
        far = start.get("spreading_far", plain.values["spreading_near"])
        trials = [
            self.refine(
                misfit,
                plain.values | {"hinge": float(place), "spreading_far": far},
                [name for name in free if name != "hinge"],
            )
            for place in ([start["hinge"]] if "hinge" in held else places)
        ]
        hinged = self.refine(misfit, min(trials, key=lambda fit: fit.chi_square).values, free)
        is_earned = plain.chi_square - hinged.chi_square > _HINGE_EVIDENCE
        return self._levelled(misfit, hinged if is_asked or is_earned else plain)
