"""QuakeML by its own rules, and users' tables of events, stations, picks and corners."""

import pandas as pd
import pytest
from more_recordings import MIDNIGHT, MOTION, described, found, processed, write_counts
from recordings import ORIGIN, REPI, write_dyna

from itagmpe.cli import main
from itagmpe.tabular.notes import Weight
from itagmpe.waveforms.reading.quakeml import distinctly_named, read_events
from support import notes_of


def origin(time=ORIGIN, lat=42, name="o", more=""):
    place = f"<latitude><value>{lat}</value></latitude><longitude><value>13</value></longitude>"
    return f'<origin publicID="{name}"><time><value>{time}Z</value></time>{place}{more}</origin>'


def magnitude(value, kind, more=""):
    return f"<magnitude><mag><value>{value}</value></mag><type>{kind}</type>{more}</magnitude>"


def quakeml(*events):
    body = "".join(f'<event publicID="{name}">{parts}</event>' for name, parts in events)
    space = (
        'xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"'
    )
    return f"<q:quakeml {space}><eventParameters>{body}</eventParameters></q:quakeml>"


def listed(*parts):
    return read_events(quakeml(("smi:a/E1", "".join(parts))))[0]


@pytest.mark.parametrize(
    ("pattern", "ids"),
    [
        ("smi:local/ndk/C{}A/event", ["C0A", "C2A"]),
        ("smi:a/query?eventid={}&amp;format=xml", ["0", "2"]),
        ("smi:a/{}/solution", ["20200101_000020", "20200101_020020"]),
        ("smi:a/same", ["20200101_000020", "20200101_020020"]),
    ],
)
def test_each_earthquake_keeps_an_id_of_its_own(pattern, ids):
    text = quakeml(*((pattern.format(x), origin(f"2020-01-01T0{x}:00:20")) for x in "02"))
    assert [each.event.id for each in distinctly_named(read_events(text))] == ids


def test_rejected_and_proxy_magnitudes_are_no_mw():
    rejected = magnitude(5.6, "Mw", "<evaluationStatus>rejected</evaluationStatus>")
    assert listed(rejected, magnitude(4.4, "ML")).event.magnitude == (4.4, "ML")
    proxies = magnitude(5.3, "Mw(mB)") + magnitude(5.2, "Mw(Mwp)")
    assert listed(proxies, magnitude(5.1, "Mwp"), magnitude(4.5, "Mw")).event.mw == 4.5
    assert listed(proxies).event.magnitude == (5.3, "Mw(mB)")


def test_the_hypocentre_comes_before_a_preferred_centroid():
    centroid = origin(lat=41, name="c", more="<type>centroid</type>")
    both = listed("<preferredOriginID>c</preferredOriginID>", centroid, origin())
    assert (both.event.lat, both.doubts) == (42, {})
    assert "centroid" in listed(centroid).doubts["lon"]


def test_the_origins_own_pick_is_used():
    def pick(name, second):
        time = f"<time><value>2020-01-01T00:00:{second}Z</value></time><phaseHint>P</phaseHint>"
        return f'<pick publicID="{name}">{time}<waveformID stationCode="AAA"/></pick>'

    used = origin(more="<arrival><pickID>b</pickID><phase>P</phase></arrival>")
    assert listed(used, pick("a", 21), pick("b", 24)).picks == {("", "AAA", "P"): MIDNIGHT + 24}
    assert listed(origin(), pick("a", 10), pick("b", 24)).picks == {("", "AAA", "P"): MIDNIGHT + 24}


def test_the_order_of_nodal_planes_does_not_change_the_class(tmp_path):
    def mechanism(*planes, preference=""):
        nodes = "".join(
            f"<nodalPlane{i}><dip><value>{dip}</value></dip><rake><value>{rake}</value></rake>"
            f"</nodalPlane{i}>"
            for i, (dip, rake) in enumerate(planes, start=1)
        )
        return f"<focalMechanism><nodalPlanes {preference}>{nodes}</nodalPlanes></focalMechanism>"

    planes = (50, -25), (71, -137)
    assert [listed(mechanism(*x)).event.mechanism for x in (planes, planes[::-1])] == ["SS", "SS"]
    chosen = listed(mechanism(*planes, preference='preferredPlane="2"'))
    assert (chosen.event.mechanism, chosen.doubts) == ("NF", {})
    write_dyna(tmp_path, MOTION[:1], FOCAL_MECHANISM="")
    (tmp_path / "e.xml").write_text(quakeml(("smi:a/E1", origin() + mechanism(*planes))))
    assert "is a guess" in described(tmp_path)[0].notes[0]
    assert described(tmp_path, events=pd.DataFrame({"id": ["E1"], "rake": -90}))[0].notes == ()


def test_a_bad_event_costs_only_itself(tmp_path):
    write_counts(tmp_path)
    text = quakeml(("smi:a/bad", origin(lat="north")), ("smi:a/E1", origin()))
    (tmp_path / "event.xml").write_text(text)
    every = found(tmp_path)
    assert [each.record.event.id for each in every.pending] == ["E1"]
    assert "smi:a/bad: latitude is 'north'" in every.rejected[0].detail


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    for code in ("AAA", "BBB"):
        write_dyna(folder, MOTION, STATION_CODE=code, PROCESSING="none")
    return folder


def frame(text):
    header, *rows = (line.split(",") for line in text.split(";"))
    return pd.DataFrame(rows, columns=header)


@pytest.mark.parametrize(
    ("option", "text", "cause"),
    [
        ("corners", "event,stazione,low,high;E1,AAA,2,8", "not read: stazione"),
        ("corners", "station,low,high;AAA,0.2,30;AAA,2,8", "rows 1 and 2: .* listed twice"),
        ("corners", "evento,station,low,high;1,AAA,1,9;2,AAA,2,8", "twice.*not read: evento"),
        ("corners", "event,station,low,high;E1,,2,8", "row 1: its station is blank"),
        ("corners", "station,low (s),high;AAA,2,8", "'s' is not a unit that converts to Hz"),
        ("events", "id,lon,lat;E1,42,13", "are lon and lat exchanged"),
        ("events", "id,time (CET);E1,2020-01-01 01:00:20", "'cet' is not understood"),
        ("events", "id,mw;E1,5;,4", "row 2: it has no event_id"),
        ("events", "id,latitude,longitudine;E1,42,13", "no column lon"),
        ("stations", "station,lon,lat;AAA,42.2,13", "are lon and lat exchanged"),
        ("stations", "station,vs30;,500", "row 1: the value is missing"),
        ("stations", "station,vs30 (mph);AAA,500", "mph"),
        ("stations", "station,sensitivity;AAA,500", "sensitivity_unit"),
        (
            "picks",
            "event,sta,phase,time;E1,AAA,S,20200101000022;E1,AAA,P,20200101000024",
            "1 and 2",
        ),
        ("picks", "event,sta,phase,time;,AAA,P,20200101000024", "row 1: the value is missing"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(records, option, text, cause):
    with pytest.raises(ValueError, match=cause):
        found(records, **{option: frame(text)})


def test_units_in_headers_are_converted(records):
    stations = frame("station,vs30 (ft/s),elevation_km;AAA,1968.5,1.2")
    events = frame("id,depth [m],mag (ML);E1,8000,4.1")
    record = described(records, stations=stations, events=events)[0]
    assert (record.station.vs30, record.station.elevation) == pytest.approx((600, 1200), abs=0.01)
    assert (record.event.depth, record.event.ml, record.event.mw) == (8, 4.1, 5)


def test_the_corners_row_that_names_most_wins(records):
    corners = frame("event,station,low (rad/s),high;E1,*,6.283185,20;*,XX.BBB,12.56637,8")
    bands = [each.corners["U"] for each in found(records, corners=corners).pending]
    assert bands == [pytest.approx((1, 20)), pytest.approx((2, 8))]


def test_columns_can_be_named(records, tmp_path):
    (tmp_path / "c.csv").write_text("event;stazione;low;high\nE1;AAA;0,3;25\nE1;BBB;2;8\n")
    words = ["process", str(records), "--corners", str(tmp_path / "c.csv"), "--no-report"]
    assert main([*words, "--column", "station=stazione", "--out", str(tmp_path / "out")]) == 0
    assert list(pd.read_csv(tmp_path / "out/flatfile.csv").U_hp) == [0.3, 2]
    with pytest.raises(ValueError, match="no table has a column Staz"):
        found(records, columns={"station": "Staz"})


@pytest.mark.parametrize("hour", ["2020-01-01 01", "2019-12-31 23"])
def test_times_outside_the_record_are_noted_and_picks_there_unused(records, hour):
    events = frame(f"id,time;E1,{hour}:00:20")
    picks = frame(f"event,station,phase,time;E1,AAA,P,{hour}:00:24;E1,BBB,P,20200101000024")
    first, second = described(records, events=events, picks=picks)
    assert [pd.isna(first.p_time), second.p_time] == [True, MIDNIGHT + 24]
    assert [len(first.notes), len(second.notes)] == [2, 1]
    assert all("times are UTC" in x and x.weight == Weight.CHANGES for x in first.notes)


def test_one_date_of_a_table_settles_the_order_of_the_others(records):
    events = frame("id,time;E1,02/01/2020 00:00:20;E2,25/01/2020 10:00")
    assert described(records, events=events)[0].event.time == MIDNIGHT + 86_420


def test_picks_that_match_no_record_are_noted(records):
    picks = frame("event,sta,phase,time;other,AAA,P,20200101000024")
    assert "No pick of --picks is used" in notes_of(processed(records, picks=picks))


def test_a_phase_picked_twice_is_named(records):
    picks = frame("event,sta,phase,time;E1,AAA,Pg,20200101000025;E1,AAA,Pn,20200101000024")
    assert "rows 1 and 2: a phase is picked twice" in notes_of(processed(records, picks=picks))


@pytest.mark.parametrize(
    ("row", "hint"),
    [(f"{ORIGIN},42,13", "lon and lat exchanged"), ("2020-01-01 02:00:20,13,42", r"\+2 h.*UTC")],
)
def test_a_stream_that_finds_no_event_says_why(tmp_path, row, hint):
    write_counts(tmp_path)
    (tmp_path / "event.xml").unlink()
    assert described(tmp_path, events=frame(f"time,lon,lat;{ORIGIN},13,42"))[0].distances.repi == (
        pytest.approx(REPI, rel=1e-4)
    )
    with pytest.raises(ValueError, match=hint):
        processed(tmp_path, events=frame(f"time,lon,lat;{row}"))
