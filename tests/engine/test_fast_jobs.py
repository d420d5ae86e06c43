"""Whole jobs of zones and points, with the fast hazard path off and on."""

from types import SimpleNamespace

import pytest
from numpy.testing import assert_allclose, assert_array_equal

from itagmpe.engine.fast import preparing, releases
from itagmpe.engine.fast.replay import models
from itagmpe.engine.fast.report import CALLED, FAST, LEFT, POINTS, reported
from jobs import LEVELS, logged, oq, run, stored, write_job, zmq_environment
from on_and_off import rerun_with_it_on, results, share_of_tolerance, stored_contexts, switched_on
from support import ITA10

SHAPE = """<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>{}
<nodalPlaneDist><nodalPlane strike="140" dip="45" rake="-90" probability="0.7"/>
<nodalPlane strike="0" dip="90" rake="0" probability="0.3"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth depth="5" probability="0.5"/><hypoDepth depth="12" probability="0.5"/>
</hypoDepthDist>"""
LAYER = "<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>18</lowerSeismoDepth>"
RATES = '<truncGutenbergRichterMFD aValue="3.2" bValue="1" minMag="4.8" maxMag="7.2"/>'
EACH_POINT = """<multiMFD kind="truncGutenbergRichterMFD" size="4"><min_mag>4.8</min_mag>
<max_mag>7.2 6.4 6.4 7.2</max_mag><a_val>2 2.2 2.4 1.8</a_val><b_val>1</b_val></multiMFD>"""


def zone(name, west, south, size=0.45):
    corners = [west, south, west, south + size, west + size, south + size, west + size, south]
    return (
        f'<areaSource id="{name}" name="z"><areaGeometry><gml:Polygon><gml:exterior>'
        f"<gml:LinearRing><gml:posList>{' '.join(map(str, corners))}</gml:posList></gml:LinearRing>"
        f"</gml:exterior></gml:Polygon>{LAYER}</areaGeometry>{SHAPE.format(RATES)}</areaSource>"
    )


SOURCES = (
    zone("near", 12.7, 42.8)
    + zone("edge", 14.0, 42.9)
    + zone("far", 17, 38)
    + '<multiPointSource id="m" name="m"><multiPointGeometry><gml:posList>'
    f"12.5 43 12.6 43.1 13.3 43.2 13.4 42.5</gml:posList>{LAYER}</multiPointGeometry>"
    f"{SHAPE.format(EACH_POINT)}</multiPointSource></sourceGroup>"
)
MANY = {"sites": ", ".join(f"{12.3 + 0.06 * i:.2f} {43 + 0.03 * (i % 3):.2f}" for i in range(12))}
TREE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><logicTree logicTreeID="t">
<logicTreeBranchSet uncertaintyType="sourceModel" branchSetID="s"><logicTreeBranch branchID="m">
<uncertaintyModel>source_model.xml</uncertaintyModel><uncertaintyWeight>1</uncertaintyWeight>
</logicTreeBranch></logicTreeBranchSet>
<logicTreeBranchSet uncertaintyType="maxMagGRRelative" branchSetID="x" applyToSources="near">
<logicTreeBranch branchID="a"><uncertaintyModel>0</uncertaintyModel>
<uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
<logicTreeBranch branchID="b"><uncertaintyModel>0.8</uncertaintyModel>
<uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet></logicTree></nrml>"""


def zones_job(folder, gsims=(ITA10, "BooreEtAl2014"), **settings):
    common = {
        "area_source_discretization": 12,
        "width_of_mfd_bin": 0.8,
        "maximum_distance": 100,
        "pointsource_distance": 20,
        "truncation_level": 2,
        "intensity_measure_types_and_levels": {"PGA": LEVELS, "SA(1.0)": LEVELS},
    }
    job = write_job(folder, gsims, **common | settings)
    model = folder / "source_model.xml"
    model.write_text(model.read_text().replace("</sourceGroup>", SOURCES))
    return job


@pytest.fixture
def large_sets(monkeypatch):
    """These small zones would otherwise have a set for each point."""
    monkeypatch.setattr(preparing, "_SETS_PER_TASK", 2)


def assert_same_job(job):
    off = run(job)
    worst, on = rerun_with_it_on(job, off)
    assert worst <= 0.2
    assert reported(on, "itagmpe") == {FAST, POINTS}
    for column in ("source_id", "code", "num_ruptures"):
        assert_array_equal(on["source_info"][column], off["source_info"][column])
    return off, on


@pytest.mark.parametrize("sites", [{}, MANY], ids=["one site", "many sites"])
@pytest.mark.parametrize(
    "settings",
    [
        {"minimum_magnitude": 6.2, "maximum_distance": "[(5, 30), (8, 130)]"},
        {"ps_grid_spacing": 30},
        {"split_sources": "false"},
        {"disagg_by_src": "true", "use_rates": "true"},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_a_job_of_zones(tmp_path, large_sets, sites, settings):
    off, on = assert_same_job(zones_job(tmp_path, **sites, **settings))
    if "disagg_by_src" in settings:
        found, expected = (store["mean_rates_by_src/array"][:] for store in (on, off))
        assert (expected.sum(axis=(0, 1, 2)) > 0).sum() == 4
        assert_allclose(found, expected, rtol=2e-4, atol=1e-9)


def test_a_conditional_spectrum_takes_the_stored_contexts(tmp_path, large_sets):
    levels = [0.001 * 2**step for step in range(13)]
    job = zones_job(
        tmp_path,
        intensity_measure_types_and_levels=dict.fromkeys(("PGA", "SA(0.2)", "SA(1.0)"), levels),
        postproc_func="conditional_spectrum.main",
        cross_correlation="BakerJayaram2008",
        imt_ref="SA(0.2)",
        poes="0.1 0.02",
    )
    expected, found = (store["cs-stats"][:] for store in assert_same_job(job))
    assert (expected > 0).all()
    assert_allclose(found, expected, rtol=1e-4)


def test_a_source_model_tree_keeps_the_ruptures_numbers(tmp_path, large_sets):
    job = zones_job(tmp_path)
    (tmp_path / "source_model_logic_tree.xml").write_text(TREE)
    off, on = assert_same_job(job)
    assert len(stored_contexts(on)["rup_id"]) > 300
    assert len(on["source_data/src_id"]) < len(off["source_data/src_id"])


def test_a_vs30_for_each_site_with_replayed_and_converted_models(tmp_path, monkeypatch):
    monkeypatch.setattr(models, "ROWS_PER_RECORDING", 1)
    replays, replay = [], models._Recording.replay
    monkeypatch.setattr(
        models._Recording, "replay", lambda *given: replays.append(1) or replay(*given)
    )
    rows = [f"{12.3 + 0.06 * i:.2f},43.0,{200 + 90 * i}\n" for i in range(12)]
    (tmp_path / "sites.csv").write_text("lon,lat,vs30\n" + "".join(rows))
    settings = {"sites": None, "reference_vs30_value": None, "site_model_file": "sites.csv"}
    assert_same_job(zones_job(tmp_path, horiz_comp_to_geom_mean="true", **settings))
    assert replays


def test_the_log_names_a_model_that_cannot_be_replayed(tmp_path, monkeypatch, caplog):
    caplog.set_level("INFO")
    monkeypatch.setattr(models, "ROWS_PER_RECORDING", 1)
    job = zones_job(tmp_path, ["SadighEtAl1997"])
    worst, on = rerun_with_it_on(job, run(job))
    assert worst <= 0.2
    assert reported(on, CALLED) == {CALLED + "SadighEtAl1997"}
    assert len(logged(on, "cannot replay SadighEtAl1997")) == 1


def test_a_magnitude_that_is_listed_twice_is_left_to_the_engine(tmp_path):
    job = zones_job(tmp_path)
    model = tmp_path / "source_model.xml"
    twice = (
        "<arbitraryMFD><occurRates>0.1 0.2</occurRates><magnitudes>6 6</magnitudes></arbitraryMFD>"
    )
    model.write_text(model.read_text().replace(RATES, twice, 1))
    worst, on = rerun_with_it_on(job, run(job))
    assert worst <= 0.2
    assert reported(on, LEFT) == {LEFT + "points of an unusual kind"}


def test_weights_follow_the_rows_and_tasks_come_out_even(tmp_path, monkeypatch):
    # The tasks are cut as for two workers, and still run in this process.
    monkeypatch.setattr(preparing, "parallel", SimpleNamespace(oq_distribute=lambda: "zmq"))
    with switched_on():
        store = run(zones_job(tmp_path, area_source_discretization=3, concurrent_tasks=4, **MANY))
    tasks = store.read_df("source_data")
    rows = tasks["nctxs" if "nctxs" in tasks else "nsites"].groupby(tasks["taskno"]).sum()
    assert len(rows) == 2
    assert rows.max() < 1.3 * rows.min()


def test_only_tested_calculators_qualify(monkeypatch):
    assert releases.why_calculators_untested() is None
    monkeypatch.setattr("openquake.calculators.preclassical.preclassical", lambda: None)
    assert "calculators' code of this OpenQuake" in releases.why_calculators_untested()


@pytest.mark.parametrize(
    ("workers", "sites"), [("zmq", MANY), ("processpool", {})], ids=["zmq", "pool"]
)
def test_workers_take_zones_as_arrays(tmp_path, request, workers, sites):
    if workers == "zmq" and not request.config.getoption("long"):
        pytest.skip("only with --long")
    job = zones_job(tmp_path, area_source_discretization=4, concurrent_tasks=4, **sites)
    with switched_on():
        alone = run(job)
    environment = zmq_environment(tmp_path) if workers == "zmq" else {}
    oq(tmp_path, "engine", "--run", job, ITAGMPE_FAST_HAZARD="1", **environment)
    shared = stored(tmp_path)
    assert reported(shared, "itagmpe") == {FAST, POINTS}
    assert len(set(shared["source_data/taskno"][:])) == 2
    assert share_of_tolerance(results(shared)["hcurves-rlzs"], results(alone)["hcurves-rlzs"]) < 0.1
