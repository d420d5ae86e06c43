"""The contexts of the fast path against the engine's, record by record and through jobs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openquake.hazardlib import contexts, valid
from openquake.hazardlib.calc.filters import IntegrationDistance
from openquake.hazardlib.geo import Line, Point
from openquake.hazardlib.mfd import ArbitraryMFD
from openquake.hazardlib.scalerel import WC1994
from openquake.hazardlib.site import SiteCollection, site_param_dt
from openquake.hazardlib.source import (
    CharacteristicFaultSource,
    ComplexFaultSource,
    SimpleFaultSource,
)
from openquake.hazardlib.tom import PoissonTOM

import faults
from itagmpe.engine import fast_hazard
from itagmpe.engine.fast import releases as fast_releases
from itagmpe.engine.fast.contexts.records import concatenated
from itagmpe.engine.fast.report import FAST, FAULTS, LEFT, POINTS, reported
from jobs import LEVELS, logged, run, write_job
from on_and_off import rerun_with_it_on, stored_contexts, switched_on
from support import ITA10

PLACE = (13.0, 42.0)
MFD = ArbitraryMFD([5.6123, 6.0, 6.4], [0.01, 0.002, 0.001])
COMMON = ("s", "s", "crust", MFD, 3.0, WC1994(), 1.5, PoissonTOM(50))
# Together they need every distance with a kernel, ten rupture parameters, and flags of sites.
MODELS = ["AbrahamsonEtAl2014", "CampbellBozorgnia2014", "BindiEtAl2004", "AkkarEtAlRhyp2014"]


def sources():
    rng = np.random.default_rng(1)
    top = faults.trace(rng, PLACE, 140, 15, legs=3)
    bottom = Line([each.point_at(6, 9, 230) for each in top])
    northward = Line([Point(*PLACE), Point(PLACE[0], PLACE[1] + 0.2)])
    surfaces = {kind.__name__: kind for kind in (faults.simple, faults.planar, faults.multiple)}
    return {
        "vertical fault": SimpleFaultSource(*COMMON, 0, 10, northward, 90, 0),
        "simple fault": SimpleFaultSource(*COMMON, 0, 10, top, 60, -90),
        "complex fault": ComplexFaultSource(*COMMON, [top, bottom], -90),
    } | {
        f"characteristic {name}": CharacteristicFaultSource(
            *COMMON[:4], COMMON[-1], kind(rng, PLACE, 140, 50, 15), -90
        )
        for name, kind in surfaces.items()
    }


def built(source, count, models=MODELS, **settings):
    """The source's contexts, and the names of the monitors that ran."""
    settings = {
        "maximum_distance": IntegrationDistance.new("[(5, 20), (7, 120)]"),
        "pointsource_distance": {"default": 15},
    } | settings
    maker = contexts.simple_cmaker([valid.gsim(name) for name in models], ["PGA"], **settings)
    rng = np.random.default_rng(0)
    around = faults.sites_around(rng, PLACE, [13.0, 13.0], [42.0, 42.2], count=count)
    sites = SiteCollection.from_points(
        around.lons, around.lats, around.depths, req_site_params=maker.REQUIRES_SITES_PARAMETERS
    )
    for name in maker.REQUIRES_SITES_PARAMETERS:
        sites.array[name] = rng.integers(2, size=len(sites)) * rng.uniform(200, 900, len(sites))
    source.id, source.offset = 7, 100
    arrays = list((getattr(maker, "get_ctxs", None) or maker.get_ctx_iter)(source, sites))
    return arrays, {child.operation for child in maker.poe_mon.children}


def assert_same(found, expected):
    assert [len(each) for each in found] == [len(each) for each in expected]
    assert expected
    for ours, theirs in zip(found, expected, strict=True):
        assert (type(ours), ours.dtype) == (type(theirs), theirs.dtype)
        for name in theirs.dtype.names:
            if name in contexts.KNOWN_DISTANCES - {"rrup"}:
                assert_allclose(ours[name], theirs[name], rtol=0, atol=1e-7, err_msg=name)
            else:
                assert_array_equal(ours[name], theirs[name], err_msg=name)


@pytest.mark.parametrize("name", list(sources()))
@pytest.mark.parametrize(
    ("count", "settings"),
    [(60, {}), (4, {}), (60, {"minimum_distance": 25, "shift_hypo": True})],
    ids=["many sites", "few sites", "minimum distance"],
)
def test_the_records_are_the_engines(name, count, settings):
    expected, monitors = built(sources()[name], count, **settings)
    assert not monitors
    with switched_on():
        found, monitors = built(sources()[name], count, **settings)
    assert_same(found, expected)
    assert concatenated(expected) is None
    if "minimum_distance" not in settings:
        assert_same([concatenated(found)], [np.concatenate(expected).view(np.recarray)])
    left = {f"{LEFT}{distance} of MultiSurface" for distance in ("rx", "ry0")}
    assert monitors == {FAULTS, *(left if "multiple" in name else ())}


def test_a_distance_without_a_kernel_is_the_engines():
    name = "simple fault"
    models = ["TusaLanger2016Rhypo", "BindiEtAl2011"]
    gsim = type(valid.gsim(models[1]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gsim, "REQUIRES_DISTANCES", {"rjb", "azimuth"})
        expected, _ = built(sources()[name], 30, models)
        with switched_on():
            found, monitors = built(sources()[name], 30, models)
    assert_same(found, expected)
    assert any(monitor.startswith(f"{LEFT}azimuth of Simple") for monitor in monitors)


def test_sites_in_single_precision_are_the_engines(monkeypatch):
    name = "simple fault"
    monkeypatch.setitem(site_param_dt, "depth", np.float32)
    expected, _ = built(sources()[name], 30)
    with switched_on():
        found, monitors = built(sources()[name], 30)
    assert_same(found, expected)
    assert monitors == {f"{LEFT}sites in single precision"}


FAULT = """<simpleFaultSource id="f" name="f"><simpleFaultGeometry><gml:LineString><gml:posList>
12.8 43.2 12.9 43.12 12.95 43.0</gml:posList></gml:LineString><dip>55</dip>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth></simpleFaultGeometry>
<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="5.8" binWidth="0.3"><occurRates>0.02 0.01</occurRates></incrementalMFD>
<rake>-90</rake></simpleFaultSource></sourceGroup>"""


def fault_job(folder, models=(ITA10,), **settings):
    job = write_job(folder, models, rupture_mesh_spacing=4, **settings)
    model = folder / "source_model.xml"
    model.write_text(model.read_text().replace("</sourceGroup>", FAULT))
    return job


def test_a_disaggregation_of_a_fault_and_a_point(tmp_path):
    job = fault_job(
        tmp_path,
        [ITA10, "ChiouYoungs2014"],
        calculation_mode="disaggregation",
        sites="12.9 43.12, 12.9 43.0, 12.6 43.0",
        reference_depth_to_1pt0km_per_sec=50,
        reference_vs30_type="measured",
        iml_disagg={"PGA": 0.1},
        intensity_measure_types_and_levels=None,
        disagg_outputs="Mag_Dist_Eps Lon_Lat",
        mag_bin_width=0.5,
        distance_bin_width=5,
        coordinate_bin_width=0.1,
        num_epsilon_bins=3,
    )
    off = run(job)
    assert len(stored_contexts(off)["clon"]) > 20
    worst, on = rerun_with_it_on(job, off)
    assert worst <= 1
    assert reported(on, "itagmpe") == {FAST, POINTS, FAULTS}


def test_the_log_names_a_distance_left_to_the_engine(tmp_path, monkeypatch):
    monkeypatch.setattr(type(valid.gsim("BindiEtAl2011")), "REQUIRES_DISTANCES", {"rjb", "rvolc"})
    with switched_on():
        store = run(fault_job(tmp_path, ["BindiEtAl2011"]))
    reasons = [line.split(": ")[-1] for line in logged(store, "engine's own code")]
    assert reasons == ["rvolc of SimpleFaultSurface", "rvolc of point sources"]


@pytest.mark.parametrize("mode", ["event_based", "scenario"])
def test_ground_motion_fields_are_unchanged(tmp_path, mode, monkeypatch):
    job = "colfiorito_1997/job.ini"
    if mode == "event_based":
        levels = {"intensity_measure_types_and_levels": {"PGA": LEVELS}}
        job = fault_job(tmp_path, calculation_mode=mode, ses_per_logic_tree_path=20, **levels)
    off = run(job)
    with switched_on():
        fast_hazard.Switch()
        monkeypatch.delattr("itagmpe._core.join_contexts")
        monkeypatch.delattr("itagmpe._core.point_contexts")
        on = run(job)
    assert len(off.read_df("gmf_data"))
    assert on.read_df("gmf_data").equals(off.read_df("gmf_data"))


def test_only_tested_distance_code_qualifies(monkeypatch):
    assert fast_releases.why_contexts_untested() is None
    monkeypatch.setattr(faults.KiteSurface, "get_joyner_boore_distance", lambda: None)
    assert "distance code of this OpenQuake" in fast_releases.why_contexts_untested()
