"""The distance, the Vs30 term, τ and φ, and the parameters file."""

import math
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import transcribed_rvt
from itagmpe import CalibrationWarning, describe, predict
from itagmpe.measures import parse_measures
from itagmpe.models import build
from itagmpe.models.stochastic.parameters_file import parameters_text
from itagmpe.selection.logic_tree import read_logic_tree
from itagmpe.selection.stress_drop_tree import stress_drop_tree
from itagmpe.tabular.notes import Notes
from support import ITA10, ROOT, at_distance, random_scenarios

RVT = "WeakMotionRVT"
V1, V2 = (ROOT / "tests" / "stored" / f"parameters_v{number}.toml" for number in (1, 2))
IMTS = ["PGA", "PGV", "IA", "SA(0.2)", "SA(2)", "FAS(3)"]
TRANSCRIBED = ["pga", "pgv", "ia", 0.2, 2.0, "FAS(3)"]
PLAIN = {**transcribed_rvt.BINDI_2004, "amplification": 1.0}


def result(imts="PGA", vs30=500, **options):
    return predict(RVT, imts, mag=5, **at_distance(20), vs30=vs30, **options)


def test_a_file_with_no_version_gives_the_numbers_that_it_always_gave():
    ours = predict(RVT, IMTS, mag=5.5, rrup=60, parameters_file=V1)
    expected = transcribed_rvt.motions(tomllib.loads(V1.read_text()), TRANSCRIBED, 5.5, 60)
    assert_allclose(ours.median, expected, rtol=1e-3)
    # From the release that wrote no version.
    released = [
        0.00370627197411,
        0.338533356189,
        0.000138782719637,
        0.00979120858285,
        0.00160429406723,
        0.000887102726724,
    ]
    assert_allclose(ours.median, released, rtol=1e-10)
    assert_allclose(ours.sigma, 0.7)


@pytest.mark.parametrize(
    ("vs30", "amplification"), [(399.9, [[0.5, 2.0], [10, 1.5]]), (400, 1.2), (800, 1.0)]
)
def test_version_2_amplifies_the_fourier_spectrum_by_class(vs30, amplification):
    plain = tomllib.loads(V2.read_text()) | {"amplification": amplification}
    ours = predict(RVT, IMTS, mag=5.5, rjb=3, vs30=vs30, parameters_file=V2)
    assert_allclose(ours.median, transcribed_rvt.motions(plain, TRANSCRIBED, 5.5, 3), rtol=1e-3)


def test_version_2_describes_itself():
    description = describe(RVT, parameters_file=V2)
    assert description.inputs == ("mag", "rjb", "vs30")
    assert description.ranges == {"mag": (3.5, 6.5), "rjb": (0, 200)}
    assert description.component == "RotD50"
    assert description.caveats == ("The sigma of IA is borrowed.",)
    assert build(RVT, {"parameters_file": V2}).warning() is None
    with pytest.warns(CalibrationWarning, match="mag"):
        predict(RVT, "PGA", mag=7, rjb=3, vs30=500, parameters_file=V2)
    with pytest.raises(ValueError, match="vs30"):
        predict(RVT, "PGA", mag=5, rjb=3, parameters_file=V2)


@pytest.mark.parametrize("distance", ["rjb", "repi"])
def test_a_distance_on_the_surface_takes_the_pseudo_depth(distance):
    ours = predict(RVT, IMTS, mag=5, **{distance: 4}, distance=distance, pseudo_depth=3, **PLAIN)
    assert_allclose(ours.median, predict(RVT, IMTS, mag=5, rhypo=5, **PLAIN).median)
    assert "set pseudo_depth" in build(RVT, PLAIN | {"distance": distance}).warning()


def test_the_ita10_term_is_that_models_own_on_the_fourier_spectrum():
    vs30 = [900, 800, 799, 360, 359, 180, 179]
    theirs = predict(ITA10, ["SA(0.2)", "SA(1)"], mag=5, rjb=20, vs30=vs30, rake=0).median
    options = PLAIN | {"vs30_amplification": "ita10", "vs30_scale": 0.7}
    ours = result(["FAS(5)", "FAS(1)"], vs30, **options).median
    assert_allclose(ours / ours[:, :1], (theirs / theirs[:, :1]) ** 0.7)


def test_jobs_interpolate_each_class_within_half_a_percent():
    options = {"parameters_file": V2, "vs30_amplification": "ita10"}
    inputs = random_scenarios(3000)
    kernel = build(RVT, options).kernel(parse_measures(IMTS), in_job=True)
    mean = np.empty((len(IMTS), 3000))
    columns = (inputs["mag"], inputs["rjb"], inputs["vs30"], None)
    kernel.evaluate(columns, (mean, None, None, None))
    assert np.abs(mean - np.log(predict(RVT, IMTS, **inputs, **options).median)).max() < 0.005
    with pytest.raises(ValueError, match="site column is missing"):
        kernel.evaluate((*columns[:2], None, None), (mean, None, None, None))


def test_tau_and_phi_are_linear_in_ln_period_and_held_beyond():
    imts = ["PGV", "PGA", "SA(0.01)", f"SA({10**-1.5})", f"SA({10**-0.5})", "SA(8)", "FAS(10)"]
    ours = result(imts, parameters_file=V2)
    assert_allclose(ours.tau, [0.28, 0.3, 0.3, 0.35, 0.3, 0.2, 0.4])
    assert_allclose(ours.phi, [0.45, 0.6, 0.6, 0.65, 0.6, 0.5, 0.7])
    assert_allclose(ours.sigma, np.hypot(ours.tau, ours.phi))
    rescaled = result(imts, parameters_file=V2, sigma=0.5)
    assert_allclose(rescaled.tau, 0.5 * ours.tau / ours.sigma)


def test_a_measure_with_no_deviation_of_its_own_borrows_one():
    borrowed = result(IMTS, **PLAIN).sigma
    assert_allclose(
        result(IMTS, **PLAIN, tau=0.3, phi=0.4).sigma, [0.5, 0.5, borrowed[2], *[0.5] * 3]
    )
    by_period = result(IMTS, **PLAIN, tau=[[1, 0.3]], phi=[[1, 0.4]])
    assert_allclose(by_period.sigma, [0.5, *borrowed[1:3], *[0.5] * 3])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tau": 0.3}, "phi is missing"),
        ({"tau": -0.3, "phi": 0.5}, "tau = -0.3"),
        ({"tau": 0, "phi": 0}, "phi = 0 .*above 0"),
        ({"tau": [[-0.5, 0.3]], "phi": 0.5}, "0 for PGA, or -1 for PGV"),
        ({"tau": [[0, 0.3]], "phi": 0.5}, "tau .* for PGV too"),
        ({"vs30_scale": 1}, "unless vs30_amplification"),
        ({"vs30_amplification": "ita10", "vs30_scale": -1}, "from 0 to 3"),
        ({"vs30_amplification": "ita18"}, '"ita10", or'),
        ({"vs30_amplification": [[800, 1, 1], [0, 1, 2]]}, "increasing Vs30, then Hz"),
        ({"vs30_amplification": [[100 * i, 1, 1] for i in range(6)]}, "at most 5 classes"),
        ({"magnitude_range": [6, 4]}, r"\[lowest, highest\]"),
        ({"distance_range": 200}, r"\[lowest, highest\]"),
        ({"component": "north"}, "RotD50"),
    ],
)
def test_a_bad_key_is_named(change, message):
    with pytest.raises(ValueError, match=f"{RVT}.*{message}"):
        result(**PLAIN | change)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 4\nnew_key = 1", "p.toml is version 4.*up to 3; upgrade itagmpe"),
        ("[WeakMotionRVT]\nformat_version = 4\nnew_key = 1", "p.toml is version 4"),
        ("format_version = 4\n[source]\nnew_key = 1", "p.toml is version 4"),
        ("format_version = 0\nkappa = 0.02", "whole number"),
        ('format_version = "two"\nkappa = 0.02', "whole number"),
        ("format_version = nan\nkappa = 0.02", "whole number"),
        ("format_version = 2", "no parameters"),
    ],
)
def test_a_version_that_is_not_known_is_refused(tmp_path, text, message):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        result(preset="Raoof1999", parameters_file=tmp_path / "p.toml")


def test_a_files_lines_can_be_pasted_as_options():
    pasted = result(**tomllib.loads(V2.read_text()))
    assert_array_equal(pasted.median, result(parameters_file=V2).median)


def test_the_writer_gives_version_2_as_it_is_stored():
    parameters = tomllib.loads(V2.read_text())
    del parameters["format_version"]
    parameters |= {"q": np.array([[0, 120, 0.4]]), "pseudo_depth": np.int64(7), "fmax": None}
    assert parameters_text(parameters, ["Each of the keys that version 2 added."]) == V2.read_text()


def test_a_comment_stays_a_comment():
    text = parameters_text({"kappa": 0.02}, ["a\nfmax = 1\rq = 2\x00\x7f"])
    assert tomllib.loads(text) == {"format_version": 2, "kappa": 0.02}


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data())
def test_a_damaged_file_is_refused_or_gives_finite_motion(tmp_path_factory, data):
    text = V2.read_text()
    start = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.sampled_from(["", "-", "[", "]", "0", "e9", "nan", "\n", '"', ",", "{}"]))
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text(text[:start] + patch + text[start + data.draw(st.integers(0, 6)) :])
    try:
        ours = result(IMTS, parameters_file=path)
    except ValueError as error:
        refusal = str(error)
    else:
        refusal = RVT if np.isfinite([ours.median, ours.sigma]).all() else ""
    assert RVT in refusal


@pytest.mark.parametrize(
    ("stress_drop", "deviation", "highest"),
    [
        (4, 0.2, 4 * math.exp(0.329)),
        ([[4, 2], [6, 900]], [0.2, 0.4], [[4, 2 * math.exp(0.329)], [6, 1000]]),
    ],
)
def test_the_trees_branches_span_the_stress_drop(tmp_path, stress_drop, deviation, highest):
    (tmp_path / "tree.xml").write_text(stress_drop_tree(stress_drop, deviation, "Volcanic"))
    branches, region = read_logic_tree(tmp_path / "tree.xml", None, Notes())
    values = [model.options["stress_drop"] for model, _ in branches]
    assert_allclose(values[1:], [stress_drop, highest], rtol=1e-5)
    ln_values = np.log([np.ravel(each)[:2][-1] / np.ravel(stress_drop)[:2][-1] for each in values])
    weights = [weight[None] for _, weight in branches]
    assert np.average(ln_values**2, weights=weights) == pytest.approx(0.2**2, rel=0.01)
    assert region == "Volcanic"


def test_a_stress_drop_that_was_held_gives_one_branch():
    assert stress_drop_tree(3.0, math.nan).count("<uncertaintyModel>") == 1
