"""One table means the same to every command."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import itagmpe
from itagmpe.tabular import aliases
from itagmpe.tabular.fields import ColumnNames, read_fields
from itagmpe.tabular.notes import Notes, Weight
from support import EXAMPLES, ITA10

RUPTURE = EXAMPLES / "colfiorito_1997" / "rupture.xml"
FIELDS = (aliases.STATION.required(), aliases.VS30, aliases.FREQUENCY)


def read(tmp_path, text, fields=FIELDS, columns=None):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return read_fields(tmp_path / "table.csv", fields, 1, columns)


def simulated(sites, **keywords):
    options = {"preset": "CentralApennines", "method": "point", "trials": 1, "periods": [1]}
    return itagmpe.simulate(RUPTURE, sites, **options, **keywords)


def vs30_in_simulate(table, **keywords):
    return simulated(table, **keywords).flatfile["vs30_m_sec"][0]


def vs30_in_predict(table, **keywords):
    return itagmpe.predict_table(table, ITA10, rupture=RUPTURE, **keywords)["vs30"][0]


def vs30_in_process(table, **keywords):
    files = sorted((EXAMPLES / "records").glob("XX.SYN1*"))
    return itagmpe.process(files, stations=table, periods=[1], **keywords)["vs30_m_sec"][0]


each_command = pytest.mark.parametrize(
    "vs30_in", [vs30_in_simulate, vs30_in_predict, vs30_in_process]
)


def station(**columns):
    return pd.DataFrame([{"station_code": "SYN1", "stlo": 12.9, "stla": 43.1} | columns])


@each_command
@pytest.mark.parametrize(
    ("header", "value"),
    [("vs30 (ft/s)", 1968.504), ("Vs30 [km/sec]", 0.6), ("vs30_ft_s", 1968.504), ("VS30 m/s", 600)],
)
def test_a_headers_unit_is_converted(vs30_in, header, value):
    assert vs30_in(station(**{header: value})) == pytest.approx(600, rel=1e-6)


@each_command
@pytest.mark.parametrize("header", ["vs30 (mph)", "vs30 (km)", "vs30_m_sec (ft/s)"])
def test_any_other_unit_is_refused(vs30_in, header):
    with pytest.raises(ValueError, match=r"not a unit that converts|two units"):
        vs30_in(station(**{header: 600}))


@each_command
@pytest.mark.parametrize("header", ["Velocità (km/s)", "velocita_km_s"])
def test_a_column_can_be_named(vs30_in, header):
    assert vs30_in(station(**{header: 0.6}), columns={"vs30": header}) == pytest.approx(600)
    with pytest.raises(ValueError, match="column speed"):
        vs30_in(station(vs30=600), columns={"vs30": "speed"})


@pytest.mark.parametrize(
    ("header", "hertz"),
    [("frequency (rad/s)", 1 / math.tau), ("Freq [1/s]", 1), ("frequency_hz", 1)],
)
def test_frequencies(tmp_path, header, hertz):
    assert read(tmp_path, f"station,{header}\nA,1\n")["frequency"] == pytest.approx([hertz])


def test_a_station_may_be_called_nd_but_not_be_blank(tmp_path):
    assert list(read(tmp_path, "station\nND\nNA\n'=A\n")["station_id"]) == ["ND", "NA", "=A"]
    with pytest.raises(ValueError, match="column station, row 3: the value is missing"):
        read(tmp_path, "station,vs30\nA,300\n,400\n")["station_id"]
    with pytest.raises(ValueError, match="row 2: the value is missing"):
        read_fields(pd.DataFrame({"station": ["A", None], "vs30": 1}), FIELDS, 1)["station_id"]


def test_one_code_in_two_networks_is_two_sites():
    sites = pd.DataFrame({"network": ["IT", "IV"], "station": "AAA", "lon": [12.9, 13], "lat": 43})
    assert list(simulated(sites).flatfile["station_code"]) == ["IT.AAA", "IV.AAA"]


def test_an_unread_header_that_may_matter_comes_first(tmp_path):
    notes = Notes()
    read(tmp_path, "station,owner,vs30measured,vs30 medio\nA,me,1,300\n").note_unread(notes)
    assert [note.weight for note in notes] == [Weight.CHANGES, Weight.ASSUMED]
    assert '--column "vs30=vs30 medio"' in notes[0]
    assert "owner and vs30measured" in notes[1]


def test_a_name_that_no_table_reads_is_refused(tmp_path):
    names = ColumnNames({"vs3": "speed"})
    read(tmp_path, "station,speed\nA,300\n", columns=names)
    with pytest.raises(ValueError, match=r"vs3 \(did you mean vs30\?\)"):
        names.check_all_used()


def test_a_sites_class_gives_the_vs30_that_predict_uses():
    place = {"station_id": ["Piana"], "lon": 12.75, "lat": 43.16}
    by_class, by_speed = (simulated(pd.DataFrame(place | x)) for x in ({"ec8": "C"}, {"vs30": 270}))
    assert by_class.flatfile["U_pga"][0] == by_speed.flatfile["U_pga"][0]
    assert "270 m/s for C" in by_class.notes[0]
    assert vs30_in_simulate(pd.DataFrame(place | {"ec8": "C", "vs30": 300})) == 300
    with pytest.raises(ValueError, match="no typical Vs30"):
        simulated(pd.DataFrame(place | {"ec8": "E"}))


@given(st.integers(0, 70), st.integers(0, 5), st.text('(),;"[]_/\n m0.-e', max_size=4))
def test_a_damaged_table_is_refused_or_within_its_limits(tmp_path, start, cut, inserted):
    text = "station,vs30 (ft/s),frequency_hz\nAAA,1968,1.5\nBBB,900,20\n"
    try:
        table = read(tmp_path, text[:start] + inserted + text[start + cut :])
        names, frequency = table["station_id"], table["frequency"]
    except ValueError:
        return
    assert all(names)
    assert not np.any((frequency < 0) | (frequency > 1e4))
