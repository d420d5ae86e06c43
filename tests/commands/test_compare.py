import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from itagmpe import compare, predict, rank
from itagmpe.comparison.curves import Trellis
from itagmpe.measures import PGA
from itagmpe.reports.drawing.style import styled
from itagmpe.reports.trellis_plots import trellis_figures
from support import EXAMPLES, FIELD, FLATFILE, ITA10, notes_of

TREE = EXAMPLES / "umbria_marche" / "gmpe_logic_tree.xml"


def test_one_geometry_serves_every_metric():
    table = compare([ITA10, "BindiEtAl2004"], "PGA", settings={"hypo_depth": 7, "vs30": 300})
    for model, rows in table[table["imt"] == "PGA"].groupby("model"):
        distances = {"rjb": rows["distance"], "rhypo": np.hypot(rows["distance"], 7)}
        expected = predict(model, "PGA", mag=rows["mag"], vs30=300, rake=-90, **distances)
        assert_allclose(rows[["median", "sigma"]].T, [expected.median, expected.sigma])
    assert "Mixed components" not in notes_of(table)
    assert "Mixed components" in notes_of(compare([ITA10, "BindiEtAl2010"]))
    assert "Mixed magnitude scales" in notes_of(table)


def test_the_weighted_mean_is_of_ln_median_with_weights_by_measure(tmp_path):
    text = TREE.read_text().replace(
        "0.4</uncertaintyWeight>",
        '0.4</uncertaintyWeight><uncertaintyWeight imt="PGA">0.6</uncertaintyWeight>',
    )
    weightless = '<uncertaintyWeight imt="PGA">0</uncertaintyWeight>'
    text = re.sub("(?s)2002</uncertaintyModel>.*?</uncertaintyWeight>", rf"\g<0>{weightless}", text)
    (tmp_path / "tree.xml").write_text(text, encoding="utf-16")
    table = compare(logic_tree=tmp_path / "tree.xml").query("plot == 'distance'")
    for imt, weights in (("PGA", [0.6, 0, 0.2, 0.2]), ("SA(1.0)", [0.4, 0.2, 0.2, 0.2])):
        rows = table[table["imt"] == imt].groupby("model", sort=False)
        *branches, mean = (np.log(curve["median"].to_numpy()) for _, curve in rows)
        assert_allclose(mean, np.dot(weights, branches))


def test_curves_are_dashed_outside_the_calibrated_range():
    table = compare("ZonnoMontaldo2002", "PGA", mags=[5], distances=[10])
    figures = dict(trellis_figures(Trellis([PGA], [5], [10], {}), table, None))
    solid, dashed = figures["magnitude"].axes[0].lines
    drawn = solid.get_xdata()[np.isfinite(solid.get_ydata())]
    assert (drawn.min(), drawn.max()) == (4.5, 5.9)
    assert dashed.is_dashed()
    assert np.isfinite(dashed.get_ydata()[[0, -1]]).all()


def test_a_model_without_a_measure_is_left_out_of_that_panel():
    table = compare([ITA10, "BindiEtAl2004"])
    assert set(table[table["imt"] == "SA(1.0)"]["model"]) == {ITA10}
    assert "BindiEtAl2004: SA(1.0) is not supported" in notes_of(table)


def test_the_report_with_recordings(tmp_path):
    table = compare(ITA10, "PGA", mags=[5], distances=[20], flatfile=FLATFILE, out=tmp_path)
    for plot in ("distance", "magnitude", "period"):
        written = pd.read_csv(tmp_path / f"{plot}.csv")
        assert_allclose(written["median"], table[table["plot"] == plot]["median"])
        assert (tmp_path / f"{plot}.pdf").read_bytes().startswith(b"%PDF")
    assert len(pd.read_csv(tmp_path / "recordings.csv").query("imt == 'PGA'")) == 480
    assert (tmp_path / "report.html").read_text().count("<img") == 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.4", "0.5", "add up to 1.1"),
        ("0.4", "0,4", "branch ita10: its weight is '0,4'"),
        ("</nrml>", "", "not well-formed XML.*line"),
        ("gmpeModel", "sourceModel", "no branch set of type gmpeModel"),
        ('= "mps04"', "= mps04", "branch amb96: cannot read the model"),
        ("<nrml", '<!DOCTYPE a [<!ENTITY b "c">]><nrml', "entities"),
    ],
)
def test_a_bad_logic_tree(tmp_path, old, new, message):
    (tmp_path / "tree.xml").write_text(TREE.read_text().replace(old, new))
    with pytest.raises(ValueError, match=message):
        compare(logic_tree=tmp_path / "tree.xml")


def test_a_converted_magnitude_is_mw_however_the_option_is_spelt():
    converted = ("ZonnoMontaldo2002", {"magnitude_conversion": "MPS-04"})
    assert "Mixed magnitude scales" not in notes_of(compare([ITA10, converted]))


def test_curves_are_converted_to_the_first_models_component():
    models = [ITA10, "BindiEtAl2010"]
    plain, converted = (compare(models, ["PGA", "PGV"], convert_components=x) for x in (0, 1))
    ratio = (plain["median"] / converted["median"]).groupby([plain["model"], plain["imt"]]).mean()
    assert_allclose(ratio["BindiEtAl2010"][["PGA", "SA(0.1)", "PGV"]], [1.117, 1.117, 1])
    assert_allclose(ratio[ITA10], 1)
    assert "Mixed components, not converted" in notes_of(converted)
    for table in (
        compare(models, convert_components=True),
        rank(FIELD / "nzgmdb.csv", models, convert_components=True),
    ):
        assert "Boore and Kishida" in notes_of(table)
        assert "Mixed components" not in notes_of(table)
    table = rank(FIELD / "nzgmdb.csv", models, "PGV", convert_components=True)
    assert "Mixed components, not converted" in notes_of(table)


@pytest.mark.parametrize("mags", [[5, 6], [4, 5, 6, 7]])
def test_the_tick_labels_of_neighbouring_panels_stay_apart(mags):
    table = compare(ITA10, mags=mags, distances=[10]).query("plot == 'period'")
    table = table.assign(period=np.interp(table["period"], [0.04, 1], [0.01, 10]))
    with styled():
        [(_, figure)] = trellis_figures(Trellis([PGA], mags, [10], {}), table, None)
        left, right = (
            {x.get_text(): x.get_window_extent() for x in axes.get_xticklabels()}
            for axes in figure.axes[:2]
        )
    assert right["0.01"].x0 - left["10"].x1 > 0.03 * figure.dpi
