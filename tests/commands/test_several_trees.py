"""Several logic trees at once, a ranking as a tree, and SA as a whole spectrum."""

import json

import numpy as np
import pandas as pd
import pytest

import itagmpe
from itagmpe import compare, describe_models, predict, predict_table, rank
from itagmpe.cli import main
from itagmpe.models.specification import Specification
from itagmpe.selection.logic_tree import logic_tree_text
from support import FLATFILE, ITA10

ITA08, AMB96 = "BindiEtAl2010", "AmbraseysEtAl1996Native"
SCENARIO = {"mag": 6.5, "rjb": 10, "vs30": 800, "rake": -90}
WEIGHTS = {"old": {AMB96: 0.7, ITA08: 0.3}, "new": {ITA08: 0.2, ITA10: 0.8}}


@pytest.fixture
def trees(tmp_path):
    """They share a model, and their file name."""
    for name, weights in WEIGHTS.items():
        (tmp_path / name).mkdir()
        text = logic_tree_text([(Specification(x, {}), w) for x, w in weights.items()], None)
        (tmp_path / name / "gmpe_logic_tree.xml").write_text(text)
    return [tmp_path / name / "gmpe_logic_tree.xml" for name in WEIGHTS]


def mean_by_hand(weights):
    return np.prod([predict(x, "PGA", **SCENARIO).median ** w for x, w in weights.items()])


def medians(curves):
    points = curves.query("imt == 'PGA' and mag == 6.5 and distance == 10")
    return dict(zip(points["model"], points["median"], strict=True))


def test_compare_draws_each_trees_mean(trees, tmp_path, capsys):
    flags = [word for tree in trees for word in ("--logic-tree", str(tree))]
    assert main(["compare", "zm02", *flags, "--mags", "6.5", "--out", str(tmp_path / "out")]) == 0
    found = medians(pd.read_csv(tmp_path / "out" / "magnitude.csv"))
    assert list(found)[:4] == [AMB96, ITA08, ITA10, "ZonnoMontaldo2002"]
    printed, page = capsys.readouterr().out, (tmp_path / "out" / "report.html").read_text()
    for name, weights in WEIGHTS.items():
        label = f"Weighted mean of {name}/gmpe_logic_tree.xml"
        assert found[label] == pytest.approx(mean_by_hand(weights))
        assert f"{label}: {mean_by_hand(weights):.3g} g" in printed
    assert page.index('class="answer"') < page.index("<figure") < page.index("<table")
    assert len(pd.read_csv(tmp_path / "out" / "likeness.csv")) == 4


def test_the_others_give_every_model_once(trees):
    every = [AMB96, ITA08, ITA10]
    assert list(predict_table(SCENARIO, logic_tree=trees)["model"]) == every
    assert list(predict_table(SCENARIO, [tree.parent for tree in trees])["model"]) == every
    assert list(describe_models(logic_tree=[*trees, trees[0]])["model"]) == every
    assert set(rank(FLATFILE, logic_tree=trees).attrs["weights"]) == set(every)


def test_a_ranking_is_a_tree(tmp_path):
    ranking = rank(FLATFILE, ["ita10", "ita08(sigma=0.9)"], out=tmp_path, report=False)
    json.dumps(ranking.attrs)
    expected = mean_by_hand(ranking.attrs["weights"])
    for given in (ranking, tmp_path):
        for curves in (compare(given), compare(logic_tree=given)):
            assert medians(curves)["Weighted mean"] == pytest.approx(expected)
    with pytest.raises(ValueError, match="is an input"):
        rank(FLATFILE, tmp_path, out=tmp_path, report=False)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (slice(0, 48), "48 records of 4 earthquakes"),
        (slice(0, None, 20), "24 records of 24"),
        (slice(0, 60), None),
    ],
)
def test_a_ranking_on_too_little_says_so(rows, words):
    notes = rank(pd.read_csv(FLATFILE, comment="#")[rows], ["ita10", "ita08"]).attrs["notes"]
    said = [note for note in notes if "too little" in note]
    assert words in said[0] if words else not said


def test_sa_in_rank_and_compare():
    periods = {
        x.split()[0] for x in pd.read_csv(FLATFILE, comment="#", nrows=1) if x.startswith("SA(")
    }
    assert periods
    assert set(rank(FLATFILE, ["ita10", "ita08"], "SA")["imt"]) == periods
    drawn = compare("ita10", "SA").query("plot == 'distance'")
    assert set(drawn["imt"]) == {"SA(0.2)", "SA(0.5)", "SA(1.0)"}
    with pytest.raises(ValueError, match="BindiEtAl2004 has no spectrum"):
        rank(FLATFILE, ["ita10", "BindiEtAl2004"], "SA")


def test_the_printed_tables_state_their_units(tmp_path, capsys):
    main(["predict", "ita10", "--mag", "6", "--rjb", "10", "--vs30", "800"])
    assert "rjb in km; vs30 in m/s" in capsys.readouterr().out
    main(["rank", str(FLATFILE), "ita10", "ita08", "--no-report", "--out", str(tmp_path)])
    printed = capsys.readouterr().out
    assert printed.startswith(f"{ITA10} fits the")
    assert "in ln units" in printed


def test_no_panel_is_empty(monkeypatch, tmp_path):
    from itagmpe.reports.drawing.page import Page

    figures = []
    monkeypatch.setattr(Page, "figure", lambda self, name, figure, caption: figures.append(figure))
    bare = pd.DataFrame({"mag": np.linspace(4, 6, 9), "rjb": np.linspace(5, 90, 9), "PGA": 0.02})
    itagmpe.rank(bare, "ita10(site_class=B)", units="g", out=tmp_path / "rank")
    itagmpe.compare(["ita10", "sp96"], ["MCS", "IA"], mags=[6], out=tmp_path / "compare")
    assert [len(figure.axes) for figure in figures[:2]] == [4, 2]
    for axes in (axes for figure in figures[:-1] for axes in figure.axes):
        assert any(np.isfinite(line.get_ydata()).any() for line in axes.lines) or axes.artists
