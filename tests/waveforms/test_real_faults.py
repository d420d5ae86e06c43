"""Real raw records with faults, against ObsPy's values in a fixed window, and against ESM's."""

import numpy as np
import pytest

import itagmpe
from support import shared

# The east component at 0.3 to 30 Hz, in cm/s². The verdicts are model-labelled, from plots.
RIDGECREST = {
    "38450263.CI.GSC.HH": 10.4,
    "38483215.CI.HAR.HH": 0.040,
    "38464799.CI.WRC2.HH": 5.0,
    "38459327.CI.CLC.HH": 2.9,
    "38466343.CI.WMF.HH": 2.0,
    "38475463.CI.WMF.HH": 0.29,
}


@pytest.mark.parametrize(("band", "tolerance"), [((0.3, 30), 0.1), (None, 0.3)])
def test_ridgecrests_clipped_records_and_sequences(band, tolerance):
    pytest.importorskip("obspy")
    folder = shared("reference/waveforms/field/ridgecrest")
    frame = itagmpe.process(folder, events=folder / "events.csv", band=band, periods=[1])
    rejected = {each["record_id"]: each["reason"] for each in frame.attrs["rejected"]}
    assert rejected == {f"38450263.CI.{code}.HH": "clipped" for code in ("CLC", "WRC2", "CCC")}
    rows = frame.set_index("record_id")
    assert rows.U_pga[list(RIDGECREST)].to_dict() == pytest.approx(RIDGECREST, rel=tolerance)
    assert rows.U_T90["38464799.CI.WRC2.HH"] == pytest.approx(4.9, rel=0.1)
    buried = rows.U_pga["38464799.CI.CCC.HH"]
    assert np.isnan(buried) or buried <= 0.56


def test_mirandolas_raw_record_is_cut_before_its_fill():
    folder = shared("reference/waveforms/field/emilia_mrn")
    row = itagmpe.process(sorted(folder.glob("*.X.ACC.*")), band=(0.07, 40)).iloc[0]
    assert [row.U_pga, row.U_pgv] == pytest.approx([218.6, 28.5], rel=0.005)
    assert [row.U_pgd, row.U_T10_000] == pytest.approx([9.17, 4.47], rel=0.1)
