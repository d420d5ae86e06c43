"""StationTermsGMPE on the stored file. The expected values are worked out from its cells."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from itagmpe import AssumptionWarning, compare, describe, predict, predict_table
from station_records import STORED_TERMS
from support import ITA10, notes_of

SCENARIO = {"mag": 6, "rjb": 10}
AT_AAA = {"lon": 12.9, "lat": 43.1, "vs30": 500}
# Of latitude, in degrees.
METRE = 1 / 111_195


def added(imt="PGA", terms_file=STORED_TERMS, **given):
    """The ln shift from the base model, and the prediction."""
    found = predict("StationTermsGMPE", imt, terms_file=terms_file, **SCENARIO, **given)
    base = predict(ITA10, imt, mechanism="normal", **SCENARIO, vs30=given["vs30"])
    return np.log(found.median / base.median), found


def edited(folder, old, new):
    (folder / "terms.csv").write_text(STORED_TERMS.read_text().replace(old, new))
    return folder / "terms.csv"


def test_a_terms_uncertainty_is_in_sigma():
    shift, found = added(**AT_AAA)
    assert_allclose([shift, found.tau, found.phi], [0.5, 0.3, math.hypot(0.4, 0.16)])
    assert found.sigma == pytest.approx(math.hypot(0.3, 0.4, 0.16))


def test_any_other_site_has_the_whole_variance():
    shift, found = added(lon=9, lat=39, vs30=500)
    assert_allclose([shift, found.sigma], [-0.1, math.hypot(0.3, 0.4, 0.52)])


def test_epsilon_moves_the_uncertainty_from_sigma_to_the_median():
    shift, found = added(lon=[12.9, 9], lat=43.1, vs30=500, epsilon=1.5)
    assert_allclose(shift, [0.5 + 1.5 * 0.16, -0.1 + 1.5 * 0.52])
    assert_allclose(found.sigma, 0.5)
    with pytest.warns(AssumptionWarning, match="out of sigma"):
        added(**AT_AAA, epsilon=0)


@pytest.mark.parametrize(
    ("change", "term"),
    [
        ({"lat": 43.1 + 95 * METRE}, 0.6),
        ({"lat": 43.1 + 105 * METRE}, 0),
        ({"lon": 12.9 + 95 * METRE / math.cos(math.radians(43.1))}, 0.6),
        ({"vs30": 520}, 0.6),
        ({"vs30": 530}, 0),
        ({"vs30": 470}, 0),
        ({"vs30": 800}, 0),
        ({"lon": 13.2, "lat": 42.8, "vs30": 780}, -0.3),
        # Within 5 %, but on rock.
        ({"lon": 13.2, "lat": 42.8, "vs30": 800}, 0),
        ({"lon": 15.1, "lat": 37.5, "vs30": 300}, 0.2),
        ({"lon": 9, "station": "aaa"}, 0.6),
        ({"station": "XX.BBB@2"}, None),
        ({"station": "BBB@2"}, 0.2),
        ({"station": "NA"}, -0.4),
    ],
)
def test_which_site_takes_a_term(change, term):
    if term is None:
        with pytest.raises(ValueError, match="no term for the station"):
            added(**AT_AAA | change)
    else:
        assert added(**AT_AAA | change)[0] == pytest.approx(term - 0.1)


def test_the_notes_say_what_matched_and_why_not():
    sites = pd.DataFrame({"lon": [12.9, 12.9, 12.9, 9], "lat": 43.1, "vs30": [500, 500, 800, 500]})
    notes = notes_of(predict_table(sites, STORED_TERMS, settings=SCENARIO))
    assert "1 of 3 sites matched a station: IT.AAA (12 records)" in notes
    assert "IT.AAA has 500 m/s and the site 800 m/s" in notes
    with pytest.warns(AssumptionWarning, match="no lon and lat"):
        added(vs30=500)
    with pytest.warns(AssumptionWarning, match="relative to 500 m/s.*a site of 800 m/s"):
        added(vs30=800, station="AAA")


def test_a_code_finds_its_station_only_near_it():
    sites = pd.DataFrame(
        [
            ("AAA", 12.9, 43.1 + 900 * METRE, 500, 0.6),
            ("AAA", 12.9, 43.1 + 1100 * METRE, 500, 0),
            ("IV.AAA", 12.9, 43.1 + 900 * METRE, 500, 0),
            ("AAA", 12.9, 43.1, 800, 0),
            ("IT.BBB", 15.1, 37.5 + 500 * METRE, 300, 0.2),
            ("BBB", None, None, 300, 0),
            ("IT.AAA", None, None, 500, 0.6),
            ("other", 12.9, 43.1, 500, 0.6),
        ],
        columns=["station_id", "lon", "lat", "vs30", "term"],
    )
    found, base = (
        predict_table(sites, model, settings=SCENARIO | {"rake": -90})["median"]
        for model in (STORED_TERMS, ITA10)
    )
    assert_allclose(np.log(found / base), sites["term"] - 0.1, atol=1e-12)


@pytest.mark.parametrize(
    ("rival", "term"),
    [
        ("12.9,43.1,500,20", 0.2),
        ("12.9,43.1,500,5", 0.6),
        ("12.9,43.1003,500,20", 0.6),
        ("12.9,43.1,300,20", 0.6),
    ],
)
def test_two_stations_at_one_place(tmp_path, rival, term):
    path = edited(tmp_path, "15.1,37.5,300,5", rival)
    with pytest.warns(AssumptionWarning) as caught:
        assert added(terms_file=path, **AT_AAA)[0] == pytest.approx(term - 0.1)
    assert ("rather than" in str(caught[0].message)) == (",500," in rival)


def test_periods_between_are_linear_in_ln_t():
    shift, found = added(f"SA({0.5**0.5})", lon=[12.9, 13.2], lat=[43.1, 42.8], vs30=[500, 790])
    # The second station has no term at 1 s.
    assert_allclose(shift, [(0.25 - 0.05) / 2, (-0.05 + 0.15) / 2])
    assert_allclose(found.phi, np.hypot(0.4, [(0.15 + 0.13) / 2, (0.31 + 0.42) / 2]))


@pytest.mark.parametrize(
    ("imt", "options", "cause"),
    [
        ("SA(2.0)", {}, "out of range; the model gives PGA, SA from 0.5 to 1 s"),
        ("PGV", {}, "PGV is not supported"),
        ("PGA", {"station": "BBB"}, r"one of BBB@1 \(13.2, 42.8\), BBB@2"),
        ("PGA", {"station": "IT.AAB"}, "did you mean IT.AAA"),
        ("PGA", {"epsilon": "high"}, "epsilon"),
        ("PGA", {"preset": "Italy"}, "left out where terms_file is given"),
        ("PGA", {"terms_file": None}, "needs terms_file"),
        ("PGA", {"terms_file": None, "terms_copy": "abc"}, "damaged"),
        ("PGA", {"sigma": 0.5}, "sigma"),
    ],
)
def test_refusals(imt, options, cause):
    with pytest.raises(ValueError, match=cause):
        added(imt, **AT_AAA, **options)


def test_it_describes_itself_by_its_file():
    described = describe(STORED_TERMS)
    assert (described.component, described.peak_component) == ("RotD50", "geometric mean")
    assert described.inputs == ("mag", "rjb", "vs30", "rake", "lon", "lat")
    assert described.ranges == describe(ITA10).ranges
    assert "INGV" in describe("ita10_stations").citation


def test_compare_draws_a_named_station():
    models = [("StationTermsGMPE", {"terms_file": STORED_TERMS, "station": "AAA"}), ITA10]
    curves = compare(models, "PGA", mags=[6], settings={"vs30": 500, "rake": -90})
    curves = curves[curves["imt"] == "PGA"]
    own, base = (x["median"].to_numpy() for _, x in curves.groupby("model", sort=False))
    assert_allclose(np.log(own / base), 0.5)
