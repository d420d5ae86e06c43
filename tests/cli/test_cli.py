import io
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import itagmpe
from itagmpe.cli import main
from support import FLATFILE, ITA10

SCENARIO = ["--mag", "6", "--rjb", "10", "--vs30", "500"]


def test_models_lists_and_describes(capsys):
    assert main(["models"]) == 0
    listed = [line.split(" ")[0] for line in capsys.readouterr().out.splitlines()]
    assert set(listed) > set(itagmpe.model_names())
    main(["models", "ZonnoMontaldo2002"])
    printed = capsys.readouterr().out
    for fact in ("ML 4.5 to 5.9", "0.04 to 4 s", "10.4401/ag-3518", "larger horizontal", "repi"):
        assert fact in printed
    assert list(itagmpe.describe_models()["model"]) == itagmpe.model_names()


@pytest.mark.parametrize(
    "model",
    [
        f"{ITA10}(mechanism=strike-slip, sigma=0.5)",
        f'[{ITA10}] mechanism = "strike-slip"\nsigma = 0.5',
    ],
)
def test_predict_one_scenario(capsys, model):
    assert main(["predict", model, *SCENARIO, "--imts", "PGV", "PSV(1)", "--out", "-"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    expected = itagmpe.predict(ITA10, ["PGV", "PSV(1)"], mag=6, rjb=10, vs30=500, rake=0)
    assert_allclose(table["median"], expected.median)
    assert (list(table["unit"]), list(table["sigma"])) == (["cm/s"] * 2, [0.5] * 2)


def test_predict_a_table(tmp_path, capsys):
    (tmp_path / "in.csv").write_text("Mw;Rjb;Vs30;Rake\n5,5;0;;90\n7,5;20,5;300;\n")
    arguments = ["--table", str(tmp_path / "in.csv"), "--out", str(tmp_path / "out.csv")]
    assert main(["predict", ITA10, *arguments]) == 1
    assert f"row 2: {ITA10} needs vs30" in capsys.readouterr().err
    assert main(["predict", ITA10, *arguments, "--vs30", "900"]) == 0
    assert "outside its calibrated range" in capsys.readouterr().err
    expected = [
        itagmpe.predict(ITA10, "PGA", mag=5.5, rjb=0, vs30=900, rake=90).median,
        itagmpe.predict(ITA10, "PGA", mag=7.5, rjb=20.5, vs30=300).median,
    ]
    assert_allclose(pd.read_csv(tmp_path / "out.csv")["median"], expected)
    table = itagmpe.predict_table(tmp_path / "in.csv", ITA10, settings={"vs30": 900})
    assert_allclose(table["median"], expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["predict", ITA10, "--mag", "6"], "needs rjb"),
        (["predict", ITA10, *SCENARIO, "--mag", "nan"], "mag is nan"),
        (["predict", "BenitoEtAl1992Friuli", *SCENARIO, "--imt", "SA(1)"], "class intermediate"),
        (["predict", f"{ITA10}(sigm=1)", *SCENARIO], "did you mean sigma"),
        (["predict", ITA10, *SCENARIO, "--set", "sigma=1"], 'an option: "Name(sigma=...)"'),
        (["predict", ITA10, *SCENARIO, "--set", "z2pt5=800"], "from 0 to 50 km"),
        (["predict", ITA10, *SCENARIO, "--out", "out.xlsx"], "writes CSV"),
        (["rank", "absent.csv", ITA10, "--out", "out"], "cannot read absent.csv"),
        (["rank", str(FLATFILE), "--models", ITA10, "--out", str(FLATFILE)], "not a folder"),
        (["compare", ITA10, "--distances", "-5", "--out", "out"], "it must be from 0"),
        (["fit", str(FLATFILE), "--fix", "h=deep", "--out", "out"], "h = deep is not allowed"),
        (["fit", str(FLATFILE), "--form", "ita", "--out", "out"], "ita10, zm02, benito"),
    ],
)
def test_bad_input_is_one_line_and_leaves_nothing(
    tmp_path, monkeypatch, capsys, arguments, message
):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_our_models_need_no_engine_and_the_quick_commands_no_pandas(tmp_path):
    script = f"""
import sys
sys.modules["openquake"] = None
from itagmpe.cli import main
assert main(["models"]) == main(["predict", "{ITA10}", *{SCENARIO}]) == 0
assert not {{"pandas", "scipy", "matplotlib"}} & set(sys.modules)
for command in ("rank", "fit"):
    models = ["--models", "{ITA10}"] if command == "rank" else ["--bootstrap", "0"]
    assert main([command, {str(FLATFILE)!r}, *models, "--no-report", "--out", command]) == 0
assert main(["compare", "{ITA10}", "--no-report", "--out", "compare"]) == 0
assert main(["models", "BindiEtAl2011"]) == 1
"""
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    assert "need OpenQuake, which is not installed" in result.stderr


@pytest.mark.parametrize(("form", "base"), [("Benito", "ln cm/s2"), ("zm02", "log10 g")])
def test_fit_names_its_logarithms(tmp_path, capsys, form, base):
    flags = ["--form", form, "--bootstrap", "0", "--no-report", "--out", str(tmp_path)]
    assert main(["fit", str(FLATFILE), *flags]) == 0
    assert f"PGA  {base} " in capsys.readouterr().out


def test_a_tuple_of_names_is_several_models():
    assert list(itagmpe.describe_models((ITA10, "BindiEtAl2010"))["model"]) == [
        ITA10,
        "BindiEtAl2010",
    ]
