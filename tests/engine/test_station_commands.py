"""Station terms in `hazard` and `scenario`, whose engine runs in another process."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import truncnorm

import itagmpe
import jobs
from itagmpe.jobs.process import engine_process
from station_records import STORED_TERMS
from support import EXAMPLES, ITA10, notes_of

BASE = (ITA10, {"mechanism": "normal"})
RUPTURE = EXAMPLES / "colfiorito_1997" / "rupture.xml"
SITES = pd.DataFrame({"lon": [12.9, 12.9], "lat": [43.1, 42.9], "vs30": 500})
SHIFTS, PHIS = np.array([0.5, -0.1]), np.hypot(0.4, [0.16, 0.52])


@pytest.fixture(scope="module", autouse=True)
def _one_engine():
    with engine_process():
        yield


def test_hazard_at_a_station_and_away_from_it(tmp_path):
    jobs.write_job(tmp_path)
    spectra = itagmpe.hazard(
        sources=tmp_path / "source_model.xml",
        sites=SITES,
        models=STORED_TERMS,
        imts="PGA",
        return_periods=[475],
    )
    assert "1 of 2 sites matched a station: IT.AAA" in notes_of(spectra)
    levels = spectra[spectra["model"] != "mean"].sort_values("lat", ascending=False)["motion"]
    median = itagmpe.predict(BASE, "PGA", mag=[5, 6], rjb=jobs.EPICENTRAL, vs30=500).median
    z = (np.log(np.outer(levels, 1 / median)) - SHIFTS[:, None]) / np.hypot(0.3, PHIS)[:, None]
    assert_allclose(truncnorm.sf(z, -3, 3) @ [0.02, 0.002], 1 / 475, rtol=0.02)


def test_a_scenario_at_a_station_and_away_from_it():
    own, base = (
        itagmpe.scenario(rupture=RUPTURE, sites=SITES, models=model, imts="PGA")
        for model in (STORED_TERMS, BASE)
    )
    assert_allclose(np.log(own["median"] / base["median"]), SHIFTS, atol=1e-5)
    assert_allclose(own["sigma"], np.hypot(0.3, PHIS), atol=1e-5)
    assert "1 of 2 sites matched a station: IT.AAA" in notes_of(own)


def test_a_record_that_its_stations_term_explains_changes_no_other_site():
    keywords = {"rupture": RUPTURE, "sites": SITES, "imts": "PGA"}
    base = itagmpe.scenario(models=BASE, **keywords)["median"]
    record = SITES[:1].assign(station_id="AAA", PGA=base[0] * math.exp(SHIFTS[0]))
    mapped = itagmpe.scenario(models=STORED_TERMS, flatfile=record, **keywords)
    assert_allclose(np.log(mapped["median"] / base), SHIFTS, atol=1e-4)
