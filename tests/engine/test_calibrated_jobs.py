"""The tree of `calibrate` runs in the engine as it is."""

import numpy as np
import pandas as pd
import pytest

import itagmpe
from jobs import expected_curve, logged, run, write_job
from support import EXAMPLES, notes_of, shared
from synthetic_region import Survey, amplitudes


def hazard_curves(folder, result):
    """The three branches'. The middle one must be the model's."""
    store = run(write_job(folder, gsim_logic_tree_file="region/gmpe_logic_tree.xml"))
    curves = store["hcurves-rlzs"][0, :, 0]
    name, options = result.attrs["model"]
    np.testing.assert_allclose(curves[1], expected_curve("PGA", name, **options), 0.03, 1e-6)
    assert (np.diff(curves[:, 1:3], axis=0) > 0).all()
    return curves


def test_the_example(tmp_path):
    table = EXAMPLES / "weak_motion" / "amplitudes.csv"
    result = itagmpe.calibrate(table, out=tmp_path / "region", bootstrap=10, report=False)
    assert len(hazard_curves(tmp_path, result)) == 3


def test_a_jobs_log_repeats_the_doubt_once(tmp_path):
    table = amplitudes(survey=Survey(12, 8, (2.2, 3.4), coverage=1), frequencies=[0.7, 2, 5, 12])
    out = tmp_path / "region"
    result = itagmpe.calibrate(table.assign(mag_type="ML"), out=out, bootstrap=5, report=False)
    levels = {imt: [0.01, 0.1] for imt in ("PGA", "SA(1.0)")}
    tree = "region/gmpe_logic_tree.xml"
    store = run(
        write_job(tmp_path, gsim_logic_tree_file=tree, intensity_measure_types_and_levels=levels)
    )
    [line] = logged(store, "verdict on these parameters is doubtful")
    doubt = result.attrs["model"][1]["doubt"]
    assert doubt.rstrip(".") in line
    [stored] = store["full_lt"].gsim_lt.values.values()
    assert [each.kwargs["doubt"] for each in stored] == [doubt] * 3


def test_raw_friuli_records(tmp_path):
    pytest.importorskip("obspy")
    records, out = shared("reference/waveforms/friuli_ogs2019"), tmp_path / "region"
    result = itagmpe.calibrate(records, out=out, bootstrap=10, report=False)
    hazard_curves(tmp_path, result)
    for words in ("not Mw but ML", "Q trades off", "Stress drop trades off"):
        assert words in notes_of(result)
    assert result.attrs["verdict"] == "doubtful"
    assert "at its limit" not in set(result["status"])
    # Published for the region: 0.017 to 0.053 s.
    assert 0.017 < result.attrs["model"][1]["kappa"] < 0.053
    table = pd.read_csv(out / "amplitudes.csv")
    # The Mw of the set's own table of events are a line through ML.
    events = pd.read_csv(records / "OGS2019_events_all.txt", sep=";", index_col="evid_inst")
    listed = table.drop(columns=["mag", "mag_type"]).join(events[["ml", "mw"]], "event_id")
    again = itagmpe.calibrate(listed, bootstrap=0)
    assert "converted from ML" in notes_of(again)
    pgas = [itagmpe.predict(each, "PGA", mag=6, rhypo=14).median for each in (result, again)]
    assert pgas[0] == pytest.approx(pgas[1], rel=0.05)
    assert table["event_id"].nunique() == 12
    assert len(table.drop_duplicates(["event_id", "station_id"])) > 300
