"""Conditions one measure's field on its recordings, as the engine's conditioned scenario does.

The engine keeps no sigma of the conditioned field, and conditions no PGV. Each site's median and
sigma need only its covariance with the stations, and not with every other site.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from itagmpe.arrays import Array
from itagmpe.geometry import sphere
from itagmpe.measures import Measure

CORRELATION = "Jayaram and Baker 2009"
# φ over τ, for a model with a total sigma alone. It is ITA10's for PGA, 0.290 over 0.172.
WITHIN_OVER_BETWEEN = 1.7
# A block of sites by stations has at most this many values.
_BLOCK = 2_000_000


@dataclass(frozen=True, kw_only=True)
class Field:
    """The mean of ln motion at each place, and its deviations between and within events."""

    lon: Array
    lat: Array
    mean: Array
    tau: Array
    phi: Array


@dataclass(frozen=True, kw_only=True)
class Conditioned:
    mean: Array
    sigma: Array
    # The earthquake's own residual, in ln units.
    event_term: float
    # What each station departs by from the field that the others give, in that field's sigmas.
    surprises: Array


def split(sigma: Array) -> tuple[Array, Array]:
    tau = sigma / np.hypot(1, WITHIN_OVER_BETWEEN)
    return tau, WITHIN_OVER_BETWEEN * tau


def correlation_range(measure: Measure) -> float:
    """In km: Jayaram and Baker's, for clustered Vs30, as in hazardlib. PGV takes that of 1 s."""
    period = 1.0 if measure.kind == "PGV" else measure.period
    return 40.7 - 15.0 * period if period < 1 else 22.0 + 3.7 * period


def conditioned(field: Field, measure: Measure, stations: Array, observed: Array) -> Conditioned:
    """`stations` are places of the field, at which ln motion was `observed` without error.

    Two places d km apart have the covariance C = τ·τ' + φ·φ'·exp(−3d/b). With r the stations'
    residuals, a place's mean gains Cₚₛ·Cₛₛ⁻¹·r, and its variance loses Cₚₛ·Cₛₛ⁻¹·Cₛₚ.
    """

    def covariance(rows: Array) -> Array:
        here = field.lon[rows, None], field.lat[rows, None]
        apart = sphere.great_circle(*here, field.lon[stations], field.lat[stations])
        correlation = np.exp(-3 * apart / correlation_range(measure))
        between, within = (np.outer(x[rows], x[stations]) for x in (field.tau, field.phi))
        return np.asarray(between + within * correlation)

    inverse = cho_solve(cho_factor(covariance(stations)), np.eye(len(stations)))
    weights = inverse @ (observed - field.mean[stations])
    mean, variance = field.mean.copy(), field.tau**2 + field.phi**2
    blocks = -(-len(mean) * len(stations) // _BLOCK)
    for rows in np.array_split(np.arange(len(mean)), blocks):
        with_stations = covariance(rows)
        mean[rows] += with_stations @ weights
        variance[rows] -= np.einsum("ps,ps->p", with_stations @ inverse, with_stations)
    variance[stations] = 0  # which rounding leaves at ±1e-12
    tau = field.tau[stations]
    return Conditioned(
        mean=mean,
        sigma=np.sqrt(np.maximum(variance, 0)),
        event_term=float(tau.mean() * (tau @ weights)),
        surprises=weights / np.sqrt(np.diag(inverse)),
    )
