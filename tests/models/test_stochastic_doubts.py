"""A verdict in the parameters, and values far from usual, are said wherever the model is used."""

import tomllib
import warnings

import pytest
from numpy.testing import assert_allclose

import itagmpe
from itagmpe.models.stochastic.parameters_file import parameters_text
from support import FLATFILE, ROOT, notes_of
from synthetic_region import Region

RVT = "WeakMotionRVT"
V3 = ROOT / "tests" / "stored" / "parameters_v3.toml"
KEYS = tomllib.loads(V3.read_text())
PLAIN = {key: value for key, value in KEYS.items() if key not in ("verdict", "doubt")}
DOUBT = "is doubtful (fitted to Mw 2.6 to 4): The largest event is Mw 4.0"


def said(imts="PGA", **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        itagmpe.predict(RVT, imts, mag=3.5, rhypo=20, **options)
    return "\n".join(str(each.message) for each in caught)


def test_version_3_gives_its_motion_and_is_written_as_it_is_stored():
    found = itagmpe.predict(RVT, "FAS(2)", mag=3.5, rhypo=20, parameters_file=V3).median
    assert_allclose(9.80665 * found, Region(4).fourier(3.5, 20, 2), rtol=1e-3)
    keys = {key: value for key, value in KEYS.items() if key != "format_version"}
    assert parameters_text(keys, ["Each of the keys that version 3 added."]) == V3.read_text()


@pytest.mark.parametrize("imts", ["PGA", "PSV(1.0)", "FAS(2)", ["PGA", "PGV", "SA(1.0)"]])
def test_a_doubt_is_said_once(imts):
    assert said(imts, parameters_file=V3).count(DOUBT) == 1


def test_the_commands_say_it_once():
    model, imts = (RVT, {"parameters_file": V3}), ["PGA", "SA(1.0)"]
    for table in (
        itagmpe.predict_table({"mag": 6, "rhypo": 20}, [model], imts),
        itagmpe.compare([model], imts),
        itagmpe.rank(FLATFILE, [model], imts),
    ):
        assert notes_of(table).count(DOUBT) == 1


def test_usual_values_are_quiet_and_a_usable_fit_says_only_that_it_has_one_site():
    assert said(**PLAIN, sigma=0.7) == ""
    assert said(**PLAIN, verdict="usable", sigma=0.7).startswith(f"{RVT}: Vs30 is ignored")


@pytest.mark.parametrize("keys", [{"verdict": "good"}, {"doubt": 3}, {"doubt": "x" * 3000}])
def test_a_verdict_that_is_none_is_refused(keys):
    with pytest.raises(ValueError, match=next(iter(keys))):
        said(**PLAIN, **keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stress_drop": 200}, "stress_drop = 200 is far from the usual 0.1 to 50 MPa"),
        ({"stress_drop": [[4, 20], [6, 100]]}, "10 bars are 1 MPa"),
        ({"kappa": 0.3}, "kappa = 0.3 is far"),
        ({"shear_velocity": 0.76}, "at the source, in km/s"),
        ({"q": [[0, 1.4, 0.5]]}, "q = 1.4 is far"),
        ({"path_duration": [[0, 0], [100, 0.05]]}, "each row is [km, s]"),
    ],
)
def test_a_value_far_from_usual_is_named_with_its_unit(keys, words):
    assert words in said(**PLAIN | keys)
