"""The conditioning, against closed forms and hazardlib's own correlation."""

import numpy as np
import pytest

from itagmpe.measures import PGA, parse_measure
from itagmpe.shaking import conditioning
from itagmpe.shaking.conditioning import Field, conditioned, correlation_range

KM_IN_DEGREE = 111.19493
TAU, PHI = 0.4, 0.6


def field_at(km):
    count = len(km)
    deviations = {"tau": np.full(count, TAU), "phi": np.full(count, PHI)}
    lat = 42 + np.array(km) / KM_IN_DEGREE
    return Field(lon=np.full(count, 13.0), lat=lat, mean=np.full(count, -2.0), **deviations)


def test_one_station():
    km = np.array([0, 5, 20, 2000])
    done = conditioned(field_at(km), PGA, np.array([0]), np.array([-1.0]))
    total = TAU**2 + PHI**2
    rho = (TAU**2 + PHI**2 * np.exp(-3 * km / 40.7)) / total
    assert done.mean == pytest.approx(-2 + rho)
    assert done.sigma == pytest.approx(np.sqrt(total * (1 - rho**2)))
    assert done.event_term == pytest.approx(TAU**2 / total)
    assert done.surprises == pytest.approx([1 / np.sqrt(total)])


def test_a_surprise_is_that_of_leaving_the_station_out(monkeypatch):
    field, observed = field_at([0, 3, 11, 30]), np.array([-1.0, -1.5, -3.0, -2.2])
    every = conditioned(field, PGA, np.arange(4), observed)
    monkeypatch.setattr(conditioning, "_BLOCK", 5)
    others = conditioned(field, PGA, np.arange(3), observed[:3])
    assert every.surprises[3] == pytest.approx((observed[3] - others.mean[3]) / others.sigma[3])


@pytest.mark.parametrize("imt", ["PGA", "SA(0.3)", "SA(1.0)", "SA(3.0)"])
def test_the_ranges_are_hazardlibs(imt):
    correlation = pytest.importorskip("openquake.hazardlib.correlation")
    from openquake.hazardlib.imt import from_string

    theirs = correlation.jbcorrelation(np.array(10.0), from_string(imt), True)
    assert np.exp(-30 / correlation_range(parse_measure(imt))) == pytest.approx(theirs)
