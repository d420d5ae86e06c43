"""Linear regression with crossed event and station terms, by restricted maximum likelihood.

    y = X·β + Z_e·b + Z_s·s + ε,   b ~ N(0, τ²),  s ~ N(0, φ_S2S²),  ε ~ N(0, φ₀²)

The covariance of y is φ₀²·V, with V = I + γ_e·Z_e·Z_eᵀ + γ_s·Z_s·Z_sᵀ, where each γ is a variance
over φ₀². The block of the factor with more levels, usually the stations, is diagonal and is
eliminated. What is left to factorise has a row for each level of the other. Earthquakes far apart
in space or time share no station, so in a large flatfile that matrix is banded.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from itagmpe.arrays import Array
from itagmpe.statistics import banded

DEVIATIONS = ("phi_0", "tau", "phi_s2s")
# Of the smaller factor's levels, all linked to each other. A matrix then takes 0.3 GB.
_LARGEST_BLOCK = 6000
# The search is over ln(variance + this), in units of the data's variance, so that it can reach 0.
_OFFSET = 0.02
_LEAST_RECORD_VARIANCE = 1e-8
_LEVELS_AT_A_TIME = 1024


class Terms(NamedTuple):
    """One factor's best linear unbiased predictions."""

    values: Array
    # With the coefficients held at their estimates, as lme4 gives them.
    errors: Array
    # (levels, coefficients): how far each term falls when a coefficient rises by 1.
    slopes: Array


class CrossedFit(NamedTuple):
    coefficients: Array
    covariance: Array
    phi_0: float
    tau: float
    phi_s2s: float
    # Minus twice the log-likelihood, restricted or not.
    deviance: float
    events: Terms
    stations: Terms


class _Factor:
    def __init__(self, levels: Array) -> None:
        self.levels = levels
        self.sizes = np.bincount(levels).astype(float)
        rows = len(levels)
        self._transposed = sparse.csr_matrix((np.ones(rows), (levels, np.arange(rows))))

    def sums(self, columns: Array) -> Array:
        """Zᵀ·columns."""
        return np.asarray(self._transposed @ columns)


def _counts(few: Array, many: Array) -> Any:
    """N = Z_fᵀ·Z_m: the records of each pair of levels."""
    return sparse.csr_matrix((np.ones(len(few)), (few, many)))


class _Problem:
    """What does not depend on the variances. `data` is [X, y].

    The levels of `few` are numbered anew, to narrow the band: `places` has each one's new number.
    """

    def __init__(self, data: Array, few: Array, many: Array, is_restricted: bool) -> None:
        self.data, self.is_restricted = data, is_restricted
        counts = _counts(few, many)
        links = counts @ counts.T
        order = reverse_cuthill_mckee(links, symmetric_mode=True)
        self.places = np.argsort(order)
        blocks = banded.blocks_of(links[order][:, order])
        if max(rows.stop - rows.start for rows, _ in blocks) > _LARGEST_BLOCK:
            raise ValueError(f"over {_LARGEST_BLOCK:,} earthquakes and as many stations are linked")
        self.few, self.many = _Factor(self.places[few]), _Factor(many)
        self.counts = counts[order]
        self.counts_by_many = self.counts.T.tocsr()
        # For each strip, N at its rows, and Nᵀ at its columns.
        self.strips = [(self.counts[x.rows], self.counts[x.columns].T.tocsr()) for x in blocks]
        self.few_sums, self.many_sums = self.few.sums(data), self.many.sums(data)
        self.freedom = len(data) - (data.shape[1] - 1 if is_restricted else 0)

    def linked(self, weights: Array) -> list[Array]:
        """The strips of N·diag(weights)·Nᵀ."""
        found = []
        for rows, columns in self.strips:
            scaled = rows.copy()
            scaled.data *= weights.take(scaled.indices)
            found.append((scaled @ columns).toarray())
        return found

    def through(self, strips: Sequence[Array]) -> Array:
        """diag(Nᵀ·A·N), for the symmetric A that has these strips."""
        total = np.zeros(len(self.many.sizes))
        for (rows, columns), strip in zip(self.strips, map(banded.folded, strips), strict=True):
            by_many, touched = rows.T.tocsr(), np.unique(rows.indices)
            for some in np.array_split(touched, -(-len(touched) // _LEVELS_AT_A_TIME)):
                total[some] += np.ravel(columns[some].multiply(by_many[some] @ strip).sum(axis=1))
        return total


class _Solution:
    """The regression at given variances: of a record, of the factor with few levels, of the other.

    With d = 1/(1 + γ_m·n_m) for each eliminated level, and W = I − γ_m·Z_m·diag(d)·Z_mᵀ:

        G = Z_fᵀ·W·Z_f,   M = I + γ_f·G,   V⁻¹ = W − γ_f·W·Z_f·M⁻¹·Z_fᵀ·W,   |V| = |M| / Π d
    """

    def __init__(self, problem: _Problem, variances: Array) -> None:
        self.problem, self.variance = problem, float(variances[0])
        self.ratios = few_ratio, many_ratio = variances[1:] / variances[0]
        self.d = d = 1 / (1 + many_ratio * problem.many.sizes)
        self.g = problem.linked(-many_ratio * d)
        banded.add_to_diagonal(self.g, problem.few.sizes)
        m = [few_ratio * strip for strip in self.g]
        banded.add_to_diagonal(m, np.ones_like(problem.few.sizes))
        self.m = banded.Factored(m)

        # Zᵀ·V⁻¹·[X, y] for each factor, and then V⁻¹·[X, y].
        absorbed = problem.counts @ (many_ratio * d[:, None] * problem.many_sums)
        of_few = self.m.solve(problem.few_sums - absorbed)
        of_many = d[:, None] * (problem.many_sums - few_ratio * (problem.counts_by_many @ of_few))
        self.sums = of_few, of_many
        left = problem.data - few_ratio * of_few.take(problem.few.levels, axis=0)
        left -= many_ratio * of_many.take(problem.many.levels, axis=0)

        normal = problem.data.T @ left
        self.unit_covariance = np.linalg.inv(normal[:-1, :-1])
        self.coefficients = self.unit_covariance @ normal[:-1, -1]
        self.squares = float(normal[-1, -1] - self.coefficients @ normal[:-1, -1])
        self.deviance = float(
            problem.freedom * math.log(2 * math.pi * self.variance)
            + self.m.ln_determinant
            - np.log(d).sum()
            + (np.linalg.slogdet(normal[:-1, :-1])[1] if problem.is_restricted else 0.0)
            + self.squares / self.variance
        )

    def _residual_sums(self, sums: Array) -> Array:
        """Zᵀ·V⁻¹·(y − Xβ), which times γ gives the terms."""
        return np.asarray(sums[:, -1] - sums[:, :-1] @ self.coefficients)

    def gradient(self) -> Array:
        """Of the deviance, by variance. By a γ it is tr(Zᵀ·P·Z) − |Zᵀ·V⁻¹·(y − Xβ)|²/φ₀².

        P is V⁻¹, less its projection on X if the likelihood is restricted.
        """
        problem = self.problem
        inverse = [banded.folded(strip) for strip in self.m.inverse_strips()]

        def trace(strips: Sequence[Array]) -> float:
            """tr(M⁻¹·A)."""
            return sum(float(np.einsum("ij,ij", *x)) for x in zip(inverse, strips, strict=True))

        through_few = self.ratios[0] * trace(problem.linked(self.d**2))
        by_ratio = np.array([trace(self.g), problem.many.sizes @ self.d - through_few])
        for index, sums in enumerate(self.sums):
            if problem.is_restricted:
                by_ratio[index] -= ((sums[:, :-1] @ self.unit_covariance) * sums[:, :-1]).sum()
            by_ratio[index] -= (self._residual_sums(sums) ** 2).sum() / self.variance
        by_record = problem.freedom - self.squares / self.variance - by_ratio @ self.ratios
        return np.asarray(np.append(by_record, by_ratio) / self.variance)

    def terms(self) -> list[Terms]:
        """Given β, the terms' variances are φ₀²·γ_f·diag(M⁻¹), and for the eliminated factor
        φ₀²·γ_m·d·(1 + γ_f·γ_m·d·diag(Nᵀ·M⁻¹·N))."""
        (few_ratio, many_ratio), inverse = self.ratios, self.m.inverse_strips()
        of_many = self.d * (1 + few_ratio * many_ratio * self.d * self.problem.through(inverse))
        shares = banded.diagonal(inverse), of_many
        few, many = (
            Terms(
                ratio * self._residual_sums(sums),
                np.sqrt(self.variance * ratio * share),
                ratio * sums[:, :-1],
            )
            for ratio, sums, share in zip(self.ratios, self.sums, shares, strict=True)
        )
        return [Terms(*(values[self.problem.places] for values in few)), many]


def _best_variances(problem: _Problem, held: Array, scale: float) -> Array:
    """`held` is NaN for the variances that are sought, and `scale` is that of the data."""
    free = np.isnan(held)
    least = np.array([_LEAST_RECORD_VARIANCE, 0.0, 0.0])[free]
    offsets = np.array([0.0, _OFFSET, _OFFSET])[free]
    bounds = optimize.Bounds(np.log(least + offsets), np.full(len(least), math.log(1e4)))
    # Each variance is known about as well as the root of its number of levels.
    steps = np.sqrt([len(problem.data), len(problem.few.sizes), len(problem.many.sizes)])[free]

    def variances_at(position: Array) -> Array:
        variances, shares = held.copy(), np.exp(position / steps) - offsets
        variances[free] = scale * np.where(shares < least + 1e-14, least, shares)
        return variances

    def deviance(position: Array) -> tuple[float, Array]:
        solution = _Solution(problem, variances_at(position))
        slopes = solution.gradient()[free] * scale * np.exp(position / steps) / steps
        return solution.deviance, slopes

    found = optimize.minimize(
        deviance,
        math.log(1 / 3) * steps,
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(bounds.lb * steps, bounds.ub * steps),
        options={"ftol": 0.0, "gtol": 1e-5, "maxiter": 300},
    )
    # The search may end on rounding errors. A slope of 0.05 is then a fortieth of a standard error.
    is_stopped = (found.x <= bounds.lb * steps) & (found.jac > 0)
    if np.abs(found.jac[~is_stopped]).max(initial=0) > 0.05:
        raise ValueError("the deviations do not converge")
    return variances_at(found.x)


def fit_crossed(
    design: Array,
    response: Array,
    events: Array,
    stations: Array,
    held: Mapping[str, float] | None = None,
    *,
    restricted: bool = True,
) -> CrossedFit:
    """`design` is (coefficients, rows), of full rank. Events and stations are numbered from 0.

    `held` gives any of `DEVIATIONS` that are known.
    """
    order = [0, 1, 2] if events.max() <= stations.max() else [0, 2, 1]
    few, many = (events, stations) if order[1] == 1 else (stations, events)
    # Fitting what least squares leaves spares the sums a large mean, and its rounding errors.
    start = np.linalg.lstsq(design.T, response, rcond=None)[0] if len(design) else np.empty(0)
    rest = response - start @ design
    scale = float(np.mean(rest**2))
    problem = _Problem(np.column_stack([*design, rest]), few, many, restricted)
    variances = np.array([(held or {}).get(name, math.nan) for name in DEVIATIONS])[order] ** 2
    if np.isnan(variances).any():
        if scale < 1e-12:
            raise ValueError("the records have no scatter about the model")
        variances = _best_variances(problem, variances, scale)
    solution = _Solution(problem, variances)
    phi_0, tau, phi_s2s = np.sqrt(variances[order]).tolist()
    terms = solution.terms()
    return CrossedFit(
        coefficients=start + solution.coefficients,
        covariance=solution.variance * solution.unit_covariance,
        phi_0=phi_0,
        tau=tau,
        phi_s2s=phi_s2s,
        deviance=solution.deviance,
        events=terms[order[1] - 1],
        stations=terms[order[2] - 1],
    )
