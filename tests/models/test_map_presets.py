"""The presets that we fitted to INGV's three regional tables of the 2004 national map."""

import runpy
import warnings

import numpy as np
import pandas as pd
import pytest

from itagmpe import AssumptionWarning, describe, predict
from support import EXAMPLES, shared

RVT = "WeakMotionRVT"
# The rms and the worst of ln(model/table), as the manual gives them.
MISFITS = {"REG1": (0.009, 0.06), "REG2": (0.032, 0.11), "REG3": (0.010, 0.04)}
# INGV's PGA in g, for Mw 5 and 6.5 at 50.1, 100 and 199.5 km.
SAMPLES = {
    "REG1": [[0.00724, 0.00224, 0.00051], [0.04467, 0.01778, 0.00575]],
    "REG2": [[0.0123, 0.00251, 0.00071], [0.08913, 0.02042, 0.00708]],
    "REG3": [[0.00741, 0.00224, 0.00042], [0.04571, 0.02042, 0.00617]],
}


def pga(table, mag, repi):
    return predict(RVT, "PGA", preset=f"MPS04{table}", mag=mag, repi=repi).median


@pytest.mark.parametrize("table", MISFITS)
def test_against_the_whole_table(table):
    rows = pd.read_csv(shared("reference/mps04/mps04_regional_pga.csv"))
    rows = rows[(rows["table"] == table) & (rows["capped"] == 0)]
    misses = np.log(pga(table, rows["mw"], rows["distance_km"]) / rows["pga_g"])
    rms, worst = MISFITS[table]
    assert len(misses) > 140
    assert np.sqrt(np.mean(misses**2)) == pytest.approx(rms, abs=0.0005)
    assert misses.abs().max() == pytest.approx(worst, abs=0.005)


@pytest.mark.parametrize("table", SAMPLES)
def test_against_six_of_its_values(table):
    found = pga(table, [[5], [6.5]], [50.1, 100, 199.5])
    assert np.abs(np.log(found / SAMPLES[table])).max() < MISFITS[table][1]


@pytest.mark.parametrize("table", MISFITS)
def test_motion_is_level_within_10_km_and_falls_beyond(table):
    motion = pga(table, 6, [0, 5, 10, *np.geomspace(11, 300, 30)])
    assert motion[0] == motion[1] == motion[2]
    assert (np.diff(motion[2:]) < 0).all()
    assert "our inference" in describe(RVT, preset=f"mps04_{table}").caveats[0]


def test_the_example_draws_the_regions(tmp_path):
    runpy.run_path(str(EXAMPLES / "regions" / "draw.py"))["main"](tmp_path / "regions.png")
    assert (tmp_path / "regions.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("imt", ["PGV", "IA", "SA(1.0)", "PSV(1.0)", "FAS(2)"])
def test_any_measure_but_pga_warns(imt):
    keys = {"preset": "MPS04REG2", "mag": 6, "repi": 30}
    with pytest.warns(AssumptionWarning, match="fitted to PGA alone"):
        predict(RVT, imt, **keys)
    with warnings.catch_warnings(record=True, action="always") as caught:
        predict(RVT, "PGA", **keys)
    assert not any("PGA alone" in str(x.message) or "usual" in str(x.message) for x in caught)
