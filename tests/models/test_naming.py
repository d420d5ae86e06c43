"""The ways to name a model and a measure, from Python and on the command line."""

import json
import math
import shutil

import numpy as np
import pytest

import itagmpe
from itagmpe import describe, describe_models, predict, predict_table
from itagmpe.cli import main
from itagmpe.flatfiles.components import ln_ratio
from itagmpe.measures import PGA
from itagmpe.models.macroseismic import to_larger
from itagmpe.models.specification import Specification, parse_specification
from support import FLATFILE, ITA10, ROOT

STORED = ROOT / "tests" / "stored"
SCENARIO = {"mag": 6, "rjb": 10, "vs30": 800, "rake": -90}
ANYWHERE = SCENARIO | {"repi": 10, "rhypo": 14}


@pytest.mark.parametrize("name", ["ita10", "ITA10", " Ita10 ", "[ita10]", ("ita10", {})])
def test_a_short_name_in_any_case(name):
    assert predict(name, "PGA", **SCENARIO).median == pytest.approx(0.1041, abs=1e-4)
    assert describe(name).name == describe_models(name)["model"][0] == ITA10


def test_a_short_name_takes_options():
    table = predict_table(SCENARIO, "ita10(site_class=C)")
    assert table["model"][0] == f'{ITA10}(site_class="C")'
    assert itagmpe.spectrum_intensity("zm02", **ANYWHERE) > 0


def test_sa_is_the_whole_spectrum():
    periods = describe(ITA10).periods
    whole = predict(ITA10, "sa", **SCENARIO | {"mag": [5, 6]})
    assert whole.imts == tuple(f"SA({period})" for period in periods)
    one = predict(ITA10, "SA(1.0)", **SCENARIO).median
    assert whole.median[periods.index(1.0), 1] == one
    assert len(predict(ITA10, ["PGA", "PSV"], **SCENARIO).median) == 1 + len(periods)
    with pytest.raises(ValueError, match="has no spectrum"):
        predict("BindiEtAl2004", "SA", **ANYWHERE)
    with pytest.raises(ValueError, match=r"SA\(0.0\) is not supported"):
        predict_table(SCENARIO, ITA10, "SA(0)")


@pytest.mark.parametrize(
    ("stored", "file", "model", "option"),
    [
        ("coefficients_v1.csv", "coefficients.csv", "FittedGMPE", "coefficients_file"),
        ("parameters_v2.toml", "parameters.toml", "WeakMotionRVT", "parameters_file"),
    ],
)
def test_a_file_or_its_folder(tmp_path, monkeypatch, capsys, stored, file, model, option):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "made"
    folder.mkdir()
    shutil.copy(STORED / stored, folder / file)
    expected = predict(model, "PGA", **ANYWHERE, **{option: STORED / stored}).median
    for given in (folder, "made", "./made/", f"made/{file}", STORED / stored):
        assert predict(given, "PGA", **ANYWHERE).median == expected
        assert predict_table(ANYWHERE, given)["median"][0] == pytest.approx(expected)
    flags = [word for name, value in ANYWHERE.items() for word in (f"--{name}", str(value))]
    for place in (["./made", "--imts", "PGA"], ["--imts", "PGA", f"made/{file}"]):
        assert main(["predict", *flags, *place]) == 0
        assert f"{expected:.4g}" in capsys.readouterr().out


def test_a_folder_does_not_hide_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ita10", ITA10):
        (tmp_path / name).mkdir()
        shutil.copy(STORED / "coefficients_v1.csv", tmp_path / name / "coefficients.csv")
        assert describe(name).name == ITA10
        assert describe(f"./{name}").name == "FittedGMPE"


def test_a_result_names_its_model():
    fitted = itagmpe.fit(FLATFILE, bootstrap=0)
    name, options = fitted.attrs["model"]
    expected = predict(name, "PGA", **SCENARIO, **options).median
    for given in (fitted, json.loads(json.dumps(fitted.attrs["model"]))):
        assert predict(given, "PGA", **SCENARIO).median == expected
        assert predict_table(SCENARIO, [given, ITA10])["median"][0] == pytest.approx(expected)


def test_what_names_no_model(tmp_path):
    both = tmp_path / "both"
    both.mkdir()
    for name in ("coefficients.csv", "parameters.toml", "notes.txt", "tree.xml"):
        (both / name).touch()
    for given, words in (
        (tmp_path, "holds no model"),
        (both, "holds two models"),
        (both / "notes.txt", "names no model"),
        (both / "tree.xml", "is a logic tree"),
        ("missing/parameters.toml", "no file or folder"),
        (predict_table(SCENARIO, ITA10), "this table holds no model"),
    ):
        with pytest.raises(ValueError, match=words):
            predict(given, "PGA", **SCENARIO)


@pytest.mark.parametrize(
    "path",
    [
        r"build\fit\coefficients.csv",
        r"C:\Users\anna\new\table.csv",
        r"C:\Program Files (x86)\a, b\007.csv",
        r"\\server\share\coefficients.csv",
        "../fit/coefficients.csv",
        "2024/coefficients.csv",
    ],
)
def test_a_path_is_read_as_it_was_typed(path):
    expected = Specification("FittedGMPE", {"coefficients_file": path, "sigma": 0.5})
    for value in (path, f"'{path}'", f'"{path}"', repr(path), f"r'{path}'"):
        for text in ("coefficients_file={}, sigma=0.5", "sigma=0.5, coefficients_file = {}"):
            assert parse_specification(f"FittedGMPE({text.format(value)})") == expected
    assert parse_specification(str(expected)) == expected
    nested = parse_specification(f"M(gmpe={{'FittedGMPE': {{'coefficients_file': '{path}'}}}})")
    assert nested.options["gmpe"]["FittedGMPE"] == {"coefficients_file": path}


def test_mcs_by_hand():
    # ITA10's PGA is 0.1041 g, or 102.1 cm/s², and its larger component 114.0 cm/s².
    both = predict("ita10", ["MCS", "mcs(pgv)", "PGV"], **SCENARIO)
    from_pgv = 5.11 + 2.35 * math.log10(math.exp(0.14694) * both.median[2])
    assert both.median[:2] == pytest.approx([1.68 + 2.58 * math.log10(114.0), from_pgv], abs=2e-3)
    # Its sigma, tau and phi are 0.337, 0.172 and 0.290 in log10.
    deviations = [math.hypot(2.58 * 0.337, 0.35), 2.58 * 0.172, math.hypot(2.58 * 0.290, 0.35)]
    assert [both.sigma[0], both.tau[0], both.phi[0]] == pytest.approx(deviations)
    table = predict_table(SCENARIO, "ita10", ["MCS", "MCS(PGV)"])
    assert (
        pytest.approx(np.array([both.median, both.sigma, both.tau, both.phi])[:, :2])
        == table[["median", "sigma", "tau", "phi"]].to_numpy().T
    )
    assert set(table["unit"]) == {"degrees"}
    assert "Faenza and Michelini" in " ".join(table.attrs["notes"])


def test_mcs_by_component_and_at_its_limits():
    pga, intensity = predict("amb96", ["PGA", "MCS"], **ANYWHERE).median
    assert intensity == pytest.approx(1.68 + 2.58 * math.log10(980.665 * pga))
    for component in ("geometric mean", "RotD50"):
        ratio = math.exp(ln_ratio("larger horizontal", component, PGA))
        assert to_larger(PGA, component) == pytest.approx(ratio)
    assert predict("ita10", "MCS", mag=4, rjb=200, vs30=800).median == 1
    for function in (
        lambda: predict("BindiEtAl2011Vertical", "MCS", **SCENARIO),
        lambda: predict_table(SCENARIO, "BindiEtAl2011Vertical", "MCS"),
    ):
        with pytest.raises(ValueError, match="needs a horizontal"):
            function()


def test_a_dict_is_one_site():
    rupture = ROOT / "examples" / "colfiorito_1997" / "rupture.xml"
    result = itagmpe.simulate(rupture, {"lon": 12.7, "lat": 43.1}, preset="Raoof1999", trials=1)
    assert len(result.medians) == 1
