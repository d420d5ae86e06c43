"""The page of `process`."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from recordings import DT, motion, write_dyna

import itagmpe
from itagmpe.reports import records_page
from support import EXAMPLES


def test_each_row_leads_to_its_record_on_whichever_page(tmp_path, monkeypatch):
    monkeypatch.setattr(records_page, "RECORDS_A_PAGE", 3)
    itagmpe.process(EXAMPLES / "records", out=tmp_path, periods=[1])
    first = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert first.index("3 records kept; 1 rejected: 1 clipped.") < first.index("<table")
    links = re.findall(r'<a href="([^"#]*)#(record-\d+)">(.*?)</a>', first)
    assert [name for name, _, _ in links] == ["", "", "", "report-2.html"]
    for name, anchor, record in links:
        page = (tmp_path / (name or "report.html")).read_text(encoding="utf-8")
        assert f'id="{anchor}"><header><h3>{record}</h3>' in page
    assert not re.search(r"(src|href)=.(https?:)?//", first)


def test_velocity_displacement_and_spectra_are_drawn_around_the_earthquake(tmp_path):
    time = np.arange(30_000) * DT
    burst = 10 * np.cos(2 * np.pi * 2 * time) * np.exp(-(((time - 150) / 4) ** 2))
    write_dyna(tmp_path / "in", [burst], STATION_CODE="<b>A", EVENT_TIME_HHMMSS="000218")
    write_dyna(tmp_path / "in", motion()[:1], NDATA=7)
    itagmpe.process(tmp_path / "in", out=tmp_path / "out", periods=[1])
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    panels = [ElementTree.fromstring(each) for each in re.findall("<svg.*?</svg>", page)]
    texts = {re.match(r"\w+", each.get("aria-label"))[0]: list(each.itertext()) for each in panels}
    assert list(texts) == ["Acceleration", "Fourier", "Velocity", "Response", "Displacement", "The"]
    for order, name in enumerate(("Acceleration", "Velocity", "Displacement")):
        [peak] = (float(x.split()[-1]) for x in texts[name] if "peak" in x)
        assert peak == pytest.approx(10 / (4 * np.pi) ** order, rel=0.01)
        ticks = [int(x) for x in texts[name] if x.isdigit()]
        assert 130 <= min(ticks) < 150 < max(ticks) <= 170
    assert "<b>" not in page
    assert "1 record kept" in page
    assert page.count('class="card"') == 2
