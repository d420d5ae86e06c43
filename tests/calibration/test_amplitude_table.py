"""The table of amplitudes, as people save it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from itagmpe.calibration.amplitudes.gathering import gathered
from itagmpe.calibration.amplitudes.table import is_table, read_rows
from itagmpe.tabular.fields import ColumnNames
from itagmpe.tabular.notes import Notes
from synthetic_region import Region, Survey, amplitudes

TABLE = amplitudes(survey=Survey(3, 4, coverage=1), frequencies=[0.5, 2, 8]).drop(
    columns="true_site"
)
TEXT = TABLE.to_csv(index=False)


def read(source, notes=None):
    notes = Notes() if notes is None else notes
    return gathered(read_rows(source, notes), notes)


def saved(folder, content, name="table.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def assert_is_the_table(data):
    np.testing.assert_allclose(data.measures["fourier"].ravel(), TABLE["fourier"])
    np.testing.assert_allclose(data.distances, TABLE["rhypo"][::3])
    np.testing.assert_allclose(data.magnitudes, TABLE["mag"][::12])
    assert data.frequencies.tolist() == [0.5, 2, 8]
    assert data.station_ids.tolist() == ["S00", "S01", "S02", "S03"]


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace(",", ", ").encode("utf-8-sig"),
        TEXT.replace("S01,", "S01 ,", 1),
        "My survey\n\n" + TABLE.to_csv(index=False, sep=";", decimal=","),
        TABLE.sample(frac=1, random_state=0).to_csv(sep="\t"),
        TABLE.eval("fourier = 100 * fourier")
        .rename(columns={"fourier": "Fourier (cm/s)", "mag": "Mw"})
        .to_csv(),
    ],
    ids=range(7),
)
def test_spellings(tmp_path, content):
    path = saved(tmp_path, content, "table.txt")
    assert is_table(path)
    assert_is_the_table(read(path))


def test_a_workbook_and_a_frame(tmp_path):
    TABLE.to_excel(tmp_path / "table.xlsx")
    assert_is_the_table(read(tmp_path / "table.xlsx"))
    assert_is_the_table(read(TABLE))


def test_ids_stay_text(tmp_path):
    text = TEXT.replace("E000", "007").replace("E001", "7").replace("E002", "'=1")
    assert read(saved(tmp_path, text)).event_ids.tolist() == ["007", "7", "=1"]


def test_two_horizontals_give_their_geometric_mean():
    notes, pair = Notes(), [TABLE.eval(f"fourier = {x} * fourier") for x in (2, 0.5)]
    assert_is_the_table(read(pd.concat(pair), notes))
    assert "36 amplitudes had several rows" in notes[0]


@pytest.mark.parametrize("blank", ["", "NaN", "0", "-999"])
def test_a_blank_amplitude_is_named(tmp_path, blank):
    notes, text = Notes(), TEXT.replace(repr(float(TABLE["fourier"][4])), blank)
    assert np.flatnonzero(~read(saved(tmp_path, text), notes).present).tolist() == [4]
    assert notes[0].endswith("left out 1 row with fourier blank or 0: 6.")


def test_records_with_frequencies_of_their_own():
    rows = amplitudes(survey=Survey(3, 4, coverage=1), frequencies=np.geomspace(0.5, 20, 60))
    rows["frequency"] *= np.repeat(np.linspace(1, 1.06, 12), 60)
    rows["fourier"] = Region().fourier(rows["mag"], rows["rhypo"], rows["frequency"])
    data = read(rows).only(True)
    magnitudes, distances = data.magnitudes[data.events, None], data.distances[:, None]
    ratios = data.measures["fourier"] / Region().fourier(magnitudes, distances, data.frequencies)
    assert len(data.frequencies) > 18
    assert np.nanmax(np.abs(ratios - 1)) < 0.05


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE.drop(columns="rhypo"), "has no column rhypo"),
        (TABLE.assign(fourier=np.log(TABLE["fourier"])), "row 2: .*not its logarithm"),
        (TABLE.eval("rhypo = 1000 * rhypo"), "from 0.01 to 2000 km"),
        (TABLE.rename(columns={"fourier": "fourier (g)"}), "not a unit that converts to m/s"),
        (TABLE.assign(mag=[5.9, *TABLE["mag"][1:]]), "event E000 has two magnitudes"),
        (TABLE.assign(rhypo=[500, *TABLE["rhypo"][1:]]), "E000 at S00 has two distances"),
        (TABLE.assign(mag="big"), "column mag, row 2"),
        (TABLE.assign(mag=np.nan), "has no row with all of"),
        (TABLE[:0], "no rows"),
    ],
)
def test_refusals(tmp_path, table, message):
    with pytest.raises(ValueError, match=message):
        read(saved(tmp_path, table.to_csv(index=False)))


def test_columns_are_named_and_their_units_converted(tmp_path):
    theirs = {"event_id": "evento", "rhypo": "distanza (m)", "fourier": "ampiezza [cm/s]"}
    table = (
        TABLE.eval("rhypo = 1000 * rhypo").eval("fourier = 100 * fourier").rename(columns=theirs)
    )
    path, notes = saved(tmp_path, table.to_csv(index=False)), Notes()
    with pytest.raises(ValueError, match="--column event_id=COLUMN"):
        read(path)
    names = ColumnNames({"event_id": "evento", "rhypo": "distanza", "fourier": "ampiezza"})
    assert_is_the_table(gathered(read_rows(path, notes, names), notes))


def test_a_code_that_two_networks_share_is_two_stations():
    table = TABLE.assign(network=np.where(TABLE["station_id"] == "S00", "IV", "IT"))
    assert read(table.replace({"S01": "S00", "S02": "ND"})).station_ids.tolist() == [
        *("IT.S00", "IV.S00", "ND", "S03")
    ]


def test_an_event_with_no_mw_takes_its_ml():
    table = TABLE.rename(columns={"mag": "Mw"}).assign(ML=2.5)
    table.loc[table["event_id"] == "E001", "Mw"] = np.nan
    data = read(table)
    assert data.magnitude_types.tolist() == ["Mw", "ML", "Mw"]
    assert data.magnitudes.tolist() == [TABLE["mag"][0], 2.5, TABLE["mag"][24]]


@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.text(',;"\n\r\0 -.e9é', max_size=4))
def test_damage_is_refused_or_leaves_the_other_records_as_they_were(tmp_path, place, length, noise):
    try:
        data = read(saved(tmp_path, TEXT[:place] + noise + TEXT[place + length :]))
    except ValueError:
        return
    if '"' not in noise and data.frequencies.tolist() == [0.5, 2, 8]:
        is_kept = np.isclose(data.measures["fourier"].ravel(), TABLE[["fourier"]], 1e-12, 0)
        assert is_kept.any(axis=1).sum() >= len(TABLE) - 3
