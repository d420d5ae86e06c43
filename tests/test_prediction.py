import math
import subprocess
import sys
import threading
import tracemalloc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad

import itagmpe
from itagmpe import predict
from support import ITA10, READY, at_distance, random_scenarios, tabulated_imts

SCENARIO = {"mag": 5.5, **at_distance(20.0), "vs30": 900.0}


def caught(model, imt, **given):
    with warnings.catch_warnings(record=True) as records:
        warnings.simplefilter("always")
        predict(model, imt, **{**SCENARIO, **given})
    return records


def test_inputs_broadcast_and_results_carry_units():
    result = predict(ITA10, ["PGA", "pgv", "PSV(1)"], mag=[[5], [6]], rjb=[1, 10, 100], vs30=800)
    assert result.imts == ("PGA", "PGV", "PSV(1.0)")
    assert result.units == ("g", "cm/s", "cm/s")
    assert result.median.shape == result.tau.shape == (3, 2, 3)
    assert result.median[1, 1, 2] == predict(ITA10, "PGV", mag=6, rjb=100, vs30=800).median


def test_one_measure_and_scalars_give_a_number():
    result = predict("ZonnoMontaldo2002", "PGA", mag=5, repi=10, vs30=800)
    assert result.median == pytest.approx(10 ** (-1.632 + 0.304 * 5) / math.hypot(10, 2.7))
    assert isinstance(result.median, float)
    assert result.tau is None


def test_no_rows_give_no_results():
    assert predict(ITA10, ["PGA"], mag=[], rjb=5, vs30=800).median.shape == (1, 0)


def test_psv_is_the_papers_own_quantity():
    result = predict("ZonnoMontaldo2002", "PSV(1.0)", mag=5, repi=10, vs30=800)
    assert result.median == pytest.approx(10 ** (-2.280 + 0.745 * 5) / math.hypot(10, 4.9))


@pytest.mark.parametrize(
    "model", ["ZonnoMontaldo2002", "BenitoEtAl1992Irpinia", "BindiEtAl2004RVT"]
)
def test_intensities_are_the_integrals_of_the_spectrum(model):
    def integral(kind, high):
        kinks = [period for period in itagmpe.describe(model).periods if 0.1 < period < high]

        def spectrum(period):
            return predict(model, f"{kind}({period})", **SCENARIO).median

        return quad(spectrum, 0.1, high, points=kinks or None, epsrel=1e-6)[0]

    si = itagmpe.spectrum_intensity(model, **SCENARIO)
    asi = itagmpe.acceleration_spectrum_intensity(model, **SCENARIO)
    assert_allclose([si, asi], [integral("PSV", 2.5), integral("SA", 0.5)], rtol=1e-4)


def test_an_intensity_never_extrapolates_the_spectrum():
    with pytest.raises(ValueError, match=r"SI needs the spectrum from 0.1 to 2.5 s.*0.1 to 2 s"):
        itagmpe.spectrum_intensity("AmbraseysEtAl1996Native", **SCENARIO)


def test_soil_period_sums_the_layers():
    assert itagmpe.soil_period([10, 30], [200, 600]) == pytest.approx(0.4)
    with pytest.raises(ValueError, match="shear_velocity is 0 in row 1"):
        itagmpe.soil_period([10, 30], [200, 0])


@pytest.mark.parametrize(
    ("site_class", "soil", "expected"),
    [
        ("rock", 7, 3.1 * 16 - 50.4 * math.log(16) + 16.4 * 7),
        ("intermediate", 5, -0.15 * 5 + 0.77 * 16 - 10.37 * math.log(16) + 3.89 * 5),
        ("soft", 2, 2.28 * 5 - 1.47 * 16 + 29.7 * math.log(16) - 31.24 * 2),
    ],
)
def test_predominant_frequency_warns_outside_what_the_paper_observed(site_class, soil, expected):
    with pytest.warns(itagmpe.CalibrationWarning, match="the paper observed"):
        frequency = itagmpe.predominant_frequency(
            mag=5, rhypo=16, soil_frequency=soil, site_class=site_class
        )
    assert frequency == pytest.approx(expected)


@pytest.mark.parametrize(
    ("option", "equivalent"),
    [
        ({"site_class": "C"}, {"vs30": 200}),
        ({"site_class": "E"}, {"vs30": 0}),
        ({"site_class": "ec8", "ec8": ["B", "d*"]}, {"vs30": [400, 100]}),
        ({"mechanism": "reverse", "rake": -90}, {"rake": 90}),
        ({"rake": 270}, {"rake": -90}),
        ({"mechanism": "strike_slip"}, {"rake": 180}),
        ({"mechanism": "unknown", "rake": -90}, {}),
    ],
)
def test_options_override_the_inputs(option, equivalent):
    first, second = (predict(ITA10, "PGA", **SCENARIO | each) for each in (option, equivalent))
    assert_array_equal(first.median, second.median)


def test_sigma_rescales_its_parts():
    result = predict(ITA10, "PGA", sigma=0.5, **SCENARIO)
    assert result.sigma == 0.5
    assert math.hypot(result.tau, result.phi) == pytest.approx(0.5)
    assert result.tau / result.phi == pytest.approx(0.172 / 0.290)


@pytest.mark.parametrize(
    ("model", "imt", "given", "message"),
    [
        ("ZonoMontaldo2002", "PGA", {}, "did you mean ZonnoMontaldo2002"),
        (ITA10, "PGA", {"site_clas": "A"}, "no option 'site_clas'.*site_class, mechanism, sigma"),
        (ITA10, "PGA", {"site_class": "F"}, 'site_class = .F. is not allowed.*"E", "ec8"'),
        (ITA10, "PGA", {"as_printed": True}, "no option 'as_printed'"),
        (ITA10, "PGA", {"sigma": -1}, "sigma = -1 is not allowed.*ln units"),
        (ITA10, "PGA", {"sigma": True}, "sigma = True is not allowed"),
        (ITA10, "IA", {}, "Horizontal: IA is not supported.*PGA, PGV, SA from 0.04 to 4 s"),
        (ITA10, "SA(4.01)", {}, r"SA\(4.01\) is out of range.*0.04 to 4 s"),
        (ITA10, "SA(-1)", {}, "out of range"),
        (ITA10, "SA(0)", {}, "0.04 to 4 s"),
        (ITA10, "SA(1,0)", {}, "not supported"),
        (ITA10, [], {}, "no intensity measure"),
        (ITA10, "PGA", {"rjb": None}, "needs rjb"),
        (ITA10, "PGA", {"vs30": None}, "needs vs30, or the option site_class"),
        (ITA10, "PGA", {"mag": "big"}, "mag must be numbers"),
        (ITA10, "PGA", {"mag": [5, 6], "rjb": [1, 2, 3]}, r"mag \(2,\), rjb \(3,\)"),
        (ITA10, "PGA", {"rjb": np.ma.array([1, 2], mask=[0, 1])}, "rjb is nan in row 1"),
        (ITA10, "PGA", {"site_class": "ec8", "ec8": ["A", "AB"]}, "ec8 is 'AB' in row 1"),
        (ITA10, "PGA", {"threads": 0}, "threads = 0"),
        (ITA10, "SA(4)", {"rjb": 1e8}, "overflows in row 0"),
        ("BindiEtAl2004", "SA(1)", {}, "not supported; the model gives PGA, PGV"),
        ("BenitoEtAl1992Friuli", "PGA", {}, "not supported"),
        ("BenitoEtAl1992Friuli", "SA(1)", {"as_printed": "no"}, "true or false"),
        ("BenitoEtAl1992Friuli", "SA(1)", {"vs30": 500}, "intermediate.*no coeff.*site_class"),
        (
            "BenitoEtAl1992Friuli",
            "SA(0.1)",
            {"vs30": [900, 200]},
            "row 1.*soft.*0.5 to 10 s.*site_",
        ),
        ("BenitoEtAl1992Irpinia", "SA(1)", {"site_class": "intermediate"}, "0.2 s on intermediate"),
    ],
)
def test_a_bad_request_names_its_cause(model, imt, given, message):
    with pytest.raises(ValueError, match=message):
        predict(model, imt, **{**SCENARIO, **given})


@pytest.mark.parametrize("model", READY)
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, -999.0])
def test_a_bad_value_names_its_field_and_row(model, bad):
    for field in itagmpe.describe(model).inputs:
        values = np.full(1500, SCENARIO.get(field, 0.0))
        values[1234] = bad
        with pytest.raises(ValueError, match=f"{model}: {field} is .* in row 1234;"):
            predict(model, tabulated_imts(model)[0], threads=2, **{**SCENARIO, field: values})


def test_leaving_the_calibrated_range_warns_once_at_the_callers_line():
    assert not caught(ITA10, "PGA")
    [record] = caught(ITA10, ["PGA", "PGV"], mag=[3, 8], rjb=300)
    assert record.category is itagmpe.CalibrationWarning
    assert "mag 4 to 6.9, rjb 0 to 200" in str(record.message)
    assert record.filename == __file__


def test_the_range_applies_to_the_converted_magnitude():
    assert not caught("ZonnoMontaldo2002", "PGA", mag=4.6)
    assert caught("ZonnoMontaldo2002", "PGA", mag=4.6, magnitude_conversion="mps04")


@pytest.mark.parametrize(
    ("model", "imt", "remedy"),
    [
        ("BindiEtAl2004", "PGA", {"sigma": 0.7}),
        ("AmbraseysEtAl1996Native", "PGA", {"magnitude_conversion": "none"}),
        ("BindiEtAl2004RVT", "PGA", {"sigma": 0.7, "amplification": 2}),
    ],
)
def test_a_misleading_default_warns_and_names_its_option(model, imt, remedy):
    [record] = caught(model, imt)
    assert record.category is itagmpe.AssumptionWarning
    assert all(option in str(record.message) for option in remedy)
    assert not caught(model, imt, **remedy)


def test_benito_warns_of_its_cap_and_its_sigma():
    [record] = caught("BenitoEtAl1992Irpinia", "SA(1)")
    assert "set sigma" in str(record.message)
    assert "capped at 6.5 (as_printed" in str(record.message)


def test_no_temporary_grows_with_rows_and_measures():
    rows, imts = 100_000, tabulated_imts(ITA10)
    inputs = random_scenarios(rows)
    tracemalloc.start()
    predict(ITA10, imts, **inputs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * rows * (4 * len(imts) + 2)


def test_other_threads_run_during_a_kernel():
    model = itagmpe.models.build("BindiEtAl2004RVT", {})
    kernel = model.kernel([itagmpe.measures.PGA])
    inputs, mean = random_scenarios(50_000), np.full((1, 50_000), np.nan)
    columns = (inputs["mag"], inputs["rhypo"], None, None)
    worker = threading.Thread(target=kernel.evaluate, args=(columns, (mean, None, None, None)))
    worker.start()
    seen_half_done = False
    while worker.is_alive():
        seen_half_done |= not np.isnan(mean[0, 0]) and bool(np.isnan(mean[0, -1]))
    assert seen_half_done


def test_plain_use_imports_neither_the_engine_nor_pandas():
    script = """
import sys
assert "itagmpe" not in sys.modules
import itagmpe
assert "numpy" not in sys.modules
itagmpe.predict("ZonnoMontaldo2002", "PGA", mag=5, repi=10, vs30=800)
assert not {"openquake.hazardlib", "pandas", "scipy", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_model_is_named_as_in_the_commands():
    expected = predict(ITA10, "PGA", site_class="E", **SCENARIO).median
    assert expected > predict(ITA10, "PGA", **SCENARIO).median
    for model in (f"{ITA10}(site_class=E)", (ITA10, {"site_class": "E"})):
        assert predict(model, "PGA", **SCENARIO).median == expected
        assert itagmpe.describe(model).name == ITA10
    with pytest.raises(ValueError, match="For hazardlib's, use predict_table"):
        predict("BindiEtAl2011", "PGA", **SCENARIO)


@pytest.mark.parametrize(
    ("given", "words"), [({"vs30": [500, 0.8]}, "in m/s"), ({"ec8": "E"}, 'site_class="ec8"')]
)
def test_a_likely_slip_in_the_site_is_warned_of(given, words):
    [warning] = caught(ITA10, "PGA", **given)
    assert words in str(warning.message)
    assert not caught(ITA10, "PGA", vs30=0)
    assert not caught(ITA10, "PGA", site_class="ec8", ec8="E")
