"""Logic trees as people have them, read as the engine's `GsimLogicTree` reads them."""

from pathlib import Path

import numpy as np
import openquake.qa_tests_data
import pytest
from numpy.testing import assert_allclose
from openquake.hazardlib.gsim.base import registry
from openquake.hazardlib.gsim_lt import GsimLogicTree

from itagmpe import compare, describe_models, predict, predict_table, rank
from itagmpe.engine.hazardlib_models.building import built
from itagmpe.measures import PGA
from itagmpe.selection.candidates import load_candidates
from itagmpe.selection.logic_tree import read_logic_tree
from itagmpe.tabular.notes import Notes
from jobs import logic_tree, mean_stds
from support import ITA10, ROOT, notes_of

FIELD = ROOT / "tests" / "field" / "trees"
CASES = Path(openquake.qa_tests_data.__file__).parent
SCENARIO = {"mag": 6, "rjb": 10, "vs30": 500, "rake": -90}
ZM02 = "ZonnoMontaldo2002"


def test_a_spectrum_spans_a_table_of_any_name():
    spectra = compare(logic_tree=FIELD / "tree_zhao.xml").query("plot == 'period'")
    periods = spectra.query("model == 'ZhaoEtAl2006Asc'")["period"]
    assert (periods.min(), periods.max()) == (0.05, 5)


@pytest.mark.parametrize(
    ("name", "note"),
    [("dummy", "DummyGMPE, of weight 0, is skipped"), ("two", "the first (Default) is taken")],
)
def test_trees_with_a_dummy_or_a_second_tree(name, note):
    table = rank(FIELD.parent / "clean.csv", logic_tree=FIELD / f"tree_{name}.xml")
    assert list(table["model"]) == ["BindiEtAl2011", "AkkarEtAlRjb2014"]
    assert_allclose(table["llh"], [1.7314, 1.8805], atol=1e-4)
    assert_allclose(table["weight"], [0.526, 0.474], atol=1e-3)
    assert note in notes_of(table)
    branches, _ = read_logic_tree(FIELD / f"tree_{name}.xml", None, Notes())
    assert [weights for _, weights in branches] == [{None: 0.6}, {None: 0.4}]


def test_toml_that_only_the_engines_reader_allows():
    table = predict_table(SCENARIO, logic_tree=FIELD / "tree_loose_toml.xml")
    assert table["median"][0] == pytest.approx(0.2268, abs=1e-4)


def engine_trees(everything):
    """Building the tables of the largest trees takes the engine most of the time."""
    for path in sorted(CASES.rglob("*.xml")):
        size = path.stat().st_size
        if size < (2e6 if everything else 3000) and b"gmpeModel" in path.read_bytes():
            try:
                yield path, GsimLogicTree(str(path))
            except Exception:  # some are there to be refused
                continue


def stripped(gsim):
    """All that tells two models of one class apart, but for the folders of their files."""

    def plain(key, value):
        if isinstance(value, dict):
            return {key: plain(key, each) for key, each in value.items()}
        if str(key).endswith(("_file", "_table")) and isinstance(value, str):
            return Path(value).name
        return type(value).__name__ if hasattr(value, "compute") else str(value)

    return type(gsim), plain("", gsim.kwargs), getattr(gsim, "mixture_model", None)


@pytest.mark.filterwarnings("ignore")
def test_the_engines_own_trees_are_read_alike(request):
    everything = request.config.getoption("--all-engine-cases")
    count = 0
    for path, theirs in engine_trees(everything):
        count += 1
        for region in theirs.values:
            branches, _ = read_logic_tree(path, region, Notes())
            expected = [
                branch
                for branch in theirs.branches
                if branch.trt == region
                and (type(branch.gsim).__name__ != "DummyGMPE" or any(branch.weight.dic.values()))
            ]
            for (model, weights), branch in zip(branches, expected, strict=True):
                assert stripped(built(model)[0]) == stripped(branch.gsim), path
                assert list(weights.values()) == list(branch.weight.dic.values()), path
            if everything:
                assert len(describe_models(logic_tree=path, trt=region)) == len(expected)
    print(f"{count} of the engine's logic trees are read alike")
    assert count > 150


def weighted(*branches):
    """Each branch is its default weight, then (imt, weight) pairs."""
    text = logic_tree(["BindiEtAl2011", "AkkarEtAlRjb2014"])
    for branch in branches:
        pairs = [each if isinstance(each, tuple) else (None, each) for each in branch]
        weights = "".join(
            f"<uncertaintyWeight{f' imt={imt!r}' * bool(imt)}>{weight} </uncertaintyWeight>"
            for imt, weight in pairs
        )
        text = text.replace("<uncertaintyWeight>0.5</uncertaintyWeight>", weights, 1)
    return text


def with_second_region(text):
    start, end = text.index("<logicTreeBranchSet"), text.index("</logicTree>")
    other = text[start:end].replace("Active Shallow Crust", "Volcanic").replace('"s"', '"v"')
    return text[:end] + other.replace("0.5", "0.4") + text[end:]


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        (weighted([0.333333], [0.666666]), "add up to 0.999999"),
        (weighted([0.5000002], [0.5]), "add up to 1.0000002"),
        (weighted([0.50000005], [0.5]), None),
        (weighted([1], [0]), None),
        (weighted([("PGA", 0.5), 0.5], [("PGA", 0.5), 0.5]), "first uncertaintyWeight"),
        (weighted([0.5, ("PGA", 0.2), ("PGA", 0.5)], [0.5]), "two weights for PGA"),
        (weighted([0.5, 0.5], [0.5]), "two weights with no imt"),
        (weighted([0.5, ("PGA", 0.2)], [0.5]), "for PGA add up to 0.7"),
        (weighted([0.5, ("PGA", 0)], [0.5, ("PGA", 0)]), None),
        (weighted([0.5], [0.5, ("PGA", 0.2)]), None),
        (weighted(["nan"], [0.5]), "must be a number"),
        (with_second_region(weighted()), "Volcanic: the weights add up to 0.8"),
    ],
    ids=range(12),
)
def test_weights_are_refused_as_the_engine_refuses_them(tmp_path, text, refusal):
    path = tmp_path / "tree.xml"
    path.write_text(text)
    if refusal is None:
        GsimLogicTree(str(path))
        assert len(read_logic_tree(path, None, Notes())[0]) == 2
        return
    with pytest.raises(Exception):  # noqa: B017, PT011 (the engine has one of each kind)
        GsimLogicTree(str(path))
    with pytest.raises(ValueError, match=refusal):
        read_logic_tree(path, None, Notes())


def test_weights_that_do_not_add_up_give_no_mean(tmp_path):
    (tmp_path / "tree.xml").write_text(weighted([0.5, ("PGA", 0)], [0.5, ("PGA", 0)]))
    table = compare(logic_tree=tmp_path / "tree.xml")
    assert set(table.query("model == 'Weighted mean' and plot == 'distance'")["imt"]) == {"SA(1.0)"}
    assert "The weights for PGA add up to 0, so they give no mean." in notes_of(table)


@pytest.mark.parametrize(
    ("model", "periods"),
    [
        ("SadighEtAl1997", "0.075 to 4 s"),  # a table for rock, and one for soil
        ("BindiEtAl2011", "0.04 to 4 s"),  # a shorter table that it does not read
        ("CanadaSHM6_ActiveCrust_BooreEtAl2014", "0.05 to 10 s"),  # it refuses part of its table
        ("BooreEtAl2014NSHMPMean", "0.01 to 10 s"),  # the table is an inner model's
        ("NGAEastUSGSSammons1", "0.01 to 10 s"),  # it is in a file
        ('NRCan15SiteTerm(gmpe_name="BooreAtkinson2008")', "0.05 to 10 s"),  # the wrapper's own
    ],
)
def test_periods_come_from_whatever_tables_a_model_has(model, periods):
    assert describe_models(model)["periods"][0] == periods


def test_a_model_that_does_not_interpolate_is_drawn_at_its_own_periods():
    spectra = compare("FrankelEtAl1996MwNSHMP2008", "PGA").query("plot == 'period'")
    assert sorted(set(spectra["period"])) == [0.1, 0.2, 0.3, 0.5, 1, 2]


def test_split_sigma_is_seen_through():
    split = f'SplitSigmaGMPE(gmpe_name="{ZM02}", within_absolute=0.5)'
    table = predict_table({"mag": 6.5, "repi": 10, "vs30": 500}, split, "PGV")
    bare = predict(ZM02, "PGV", mag=6.5, repi=10, vs30=500)
    assert_allclose(
        table.loc[0, ["median", "sigma", "phi"]].tolist(), [bare.median, bare.sigma, 0.5]
    )
    assert "calibrated range: mag 4.5 to 5.9" in notes_of(table)
    assert "PGV is about 2.5 times too low" in notes_of(table)
    described = describe_models([ZM02, split]).set_index("model")[["periods", "component"]]
    assert described.iloc[0].tolist() == described.iloc[1].tolist()


def test_a_multi_gmpe_gives_each_measure_by_its_own_model():
    multi = f'[MultiGMPE.PGA.{ZM02}]\n[MultiGMPE.PGV.{ITA10}]\n[MultiGMPE."SA(1.0)".{ITA10}]'
    scenario = SCENARIO | {"repi": 10}
    table = predict_table(scenario, multi, ["PGA", "PGV", "SA(1.0)"])
    pairs = [(ZM02, "PGA"), (ITA10, "PGV"), (ITA10, "SA(1.0)")]
    assert_allclose(table["median"], [predict(*pair, **scenario).median for pair in pairs])
    assert table["tau"].isna().tolist() == [True, False, False]
    assert "calibrated range: mag 4.5 to 5.9" in notes_of(table)
    assert "too low" not in notes_of(table)
    assert "larger horizontal (MultiGMPE" in notes_of(table)
    assert set(compare(multi).query("plot == 'period'")["period"]) == {1.0}
    with pytest.raises(ValueError, match=r"SA\(0.5\) is not among its measures"):
        predict_table(scenario, multi, "SA(0.5)")


def test_an_input_that_a_model_reads_without_declaring_it():
    scenario = {"mag": 7, "rrup": 60, "vs30": 500, "xvf": 100}
    assert predict_table(scenario, "BCHydroESHM20SInter")["median"][0] > 0


@pytest.mark.skipif("MacedoEtAl2019SInter" not in registry, reason="3.23 lacks it")
def test_a_conditional_model_adds_its_measure():
    model = "[ModifiableGMPE]\ngmpe.AbrahamsonEtAl2015SInter = {}\n"
    model += "conditional_gmpe.IA.gmpe.MacedoEtAl2019SInter = {}"
    scenario = {"mag": 7.5, "rrup": 60, "vs30": 500, "backarc": 0}
    expected = mean_stds(model, ["IA"], {name: [x] for name, x in scenario.items()})
    assert_allclose(predict_table(scenario, model, "IA")["median"], np.exp(expected[0, 0]))


def test_one_of_ours_may_have_a_mixture_model(tmp_path):
    mixture = "mixture_model = {factors = [0.8, 1.2], weights = [0.5, 0.5]}"
    (tmp_path / "tree.xml").write_text(logic_tree([f"[{ITA10}]\n{mixture}"]))
    table = rank(
        FIELD.parent / "clean.csv", logic_tree=tmp_path / "tree.xml", out=tmp_path, report=False
    )
    assert table["llh"][0] == pytest.approx(1.7314, abs=1e-4)
    [branch] = GsimLogicTree(str(tmp_path / "gmpe_logic_tree.xml")).branches
    assert branch.gsim.mixture_model["factors"] == [0.8, 1.2]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("[AvgPoeGMPE]\nb1.BindiEtAl2011.weight = 1.0", "has no median"),
        ("ZhaoEtAl2006Asc", r"outside its periods \(0.05 to 5 s\)"),
    ],
)
def test_what_cannot_be_evaluated_says_why(model, message):
    with pytest.raises(ValueError, match=message):
        predict_table(SCENARIO, model, "SA(0.01)")


def test_words_reach_a_model_whole():
    [kotha] = load_candidates("KothaEtAl2020ESHM20SlopeGeology", None, None, Notes())
    numbers = {"mag": 6.0, "rjb": 10.0, "hypo_depth": 10.0, "region": 0.0, "slope": 0.05}
    inputs = {name: np.array([value]) for name, value in numbers.items()}
    median = np.exp(kotha.predict([PGA], inputs | {"geology": np.array([b"HOLOCENE"])})[0])
    assert median.item() == pytest.approx(0.2184, abs=1e-4)
    with pytest.raises(ValueError, match=r"'OLOCENE'; it must be one of .*HOLOCENE"):
        kotha.predict([PGA], inputs | {"geology": np.array([b"OLOCENE"])})
