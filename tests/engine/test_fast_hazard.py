import logging
import shutil

import numpy as np
import pytest
from openquake import baselib
from openquake.hazardlib import contexts, nrml, valid
from openquake.hazardlib.calc.hazard_curve import calc_hazard_curves
from openquake.hazardlib.geo import Point
from openquake.hazardlib.site import Site, SiteCollection
from openquake.hazardlib.sourceconverter import SourceConverter

from itagmpe.engine import fast_hazard
from itagmpe.engine.fast import rates as fast_rates
from itagmpe.engine.fast_hazard import FAST
from jobs import LEVELS, logged, run, write_job
from on_and_off import rerun_with_it_on, results, share_of_tolerance, switched_on
from support import EXAMPLES, ITA10

MODELS = [ITA10, "BindiEtAl2010", "BindiEtAl2004RVT", "BooreEtAl2014"]
AREA_JOB = {
    "area_source_discretization": 40,
    "width_of_mfd_bin": 0.5,
    "sites": ", ".join(f"{12 + 0.2 * i:.1f} 43" for i in range(14)),
    "intensity_measure_types_and_levels": {"PGA": LEVELS, "SA(1.0)": LEVELS},
}
DISAGGREGATION = {
    "calculation_mode": "disaggregation",
    "sites": "12.9 43.1",
    "poes_disagg": 0.1,
    "disagg_outputs": "Mag_Dist_Eps",
    "mag_bin_width": 1.0,
    "distance_bin_width": 50,
    "coordinate_bin_width": 5,
    "num_epsilon_bins": 2,
}


def area_job(folder, models, **settings):
    job = write_job(folder, models, **AREA_JOB | settings)
    shutil.copy(EXAMPLES / "umbria_marche" / "source_model.xml", folder / "source_model.xml")
    return job


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"truncation_level": 0},
        {"truncation_level": 99},
        {"horiz_comp_to_geom_mean": "true"},
        {"sites": "12.9 43.1"},
        {"maximum_distance": 30},
        DISAGGREGATION,
    ],
    ids=lambda settings: next(iter(settings), "plain"),
)
def test_the_kernel_gives_the_engines_results(tmp_path, settings):
    job = area_job(tmp_path, MODELS, **settings)
    worst, on = rerun_with_it_on(job, run(job))
    assert worst <= 1
    assert fast_hazard.paths_taken(on) == {FAST}


def test_a_measure_with_no_weight(tmp_path):
    job = area_job(tmp_path, MODELS[:2])
    tree = (tmp_path / "gmpes.xml").read_text()
    for weight in (0, 1):
        extra = f'<uncertaintyWeight imt="PGA">{weight}</uncertaintyWeight> </logicTreeBranch>'
        tree = tree.replace("Weight></logicTreeBranch>", f"Weight>{extra}", 1)
    (tmp_path / "gmpes.xml").write_text(tree)
    off = run(job)
    assert not off["hcurves-rlzs"][:, 0, 0].any()
    worst, on = rerun_with_it_on(job, off)
    assert worst <= 1
    assert fast_hazard.paths_taken(on) == {FAST}


def test_runs_repeat_exactly_and_each_log_says_so_once(tmp_path, caplog):
    job = area_job(tmp_path, MODELS)
    with switched_on(), caplog.at_level(logging.INFO):
        stores = run(job), run(job)
    first, second = (results(store)["hcurves-rlzs"] for store in stores)
    assert (first == second).all()
    assert [len(logged(store, "ITAGMPE_FAST_HAZARD is on")) for store in stores] == [1, 1]


def test_the_log_says_why_the_engines_code_ran(tmp_path):
    averaged = f"[AvgPoeGMPE]\nb1.{ITA10}.weight = 0.5\nb2.BindiEtAl2010.weight = 0.5"
    with switched_on():
        store = run(write_job(tmp_path, [averaged]))
    [message] = logged(store, "engine's own code")
    assert message.endswith("averaged-probability models")


def test_calc_hazard_curves(tmp_path, monkeypatch):
    write_job(tmp_path)
    groups = nrml.to_python(str(tmp_path / "source_model.xml"), SourceConverter(50)).src_groups
    sites = SiteCollection([Site(Point(12.9, 43.1), vs30=500)])

    def curve():
        gsims = {"Active Shallow Crust": valid.gsim("BindiEtAl2011")}
        return calc_hazard_curves(groups, sites, {"PGA": LEVELS}, gsims, 3.0)["PGA"]

    expected = curve()
    calls, add = [], fast_rates.Curves.add
    monkeypatch.setattr(fast_rates.Curves, "add", lambda *given: calls.append(add(*given)))
    with switched_on():
        assert share_of_tolerance(curve(), expected) <= 1
    assert calls
    assert np.all(expected > 0)


def test_only_tested_engines_qualify(monkeypatch):
    assert fast_hazard.why_untested() is None
    monkeypatch.setattr(contexts, "set_poes", lambda: None)
    assert "differs from the tested" in fast_hazard.why_untested()
    monkeypatch.setattr(baselib, "__version__", "3.24.1")
    assert "3.24.1 is not among the tested" in fast_hazard.why_untested()
