import csv
import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from itagmpe.measures import PGA, spectral
from itagmpe.models.stations.terms_file import read_terms
from itagmpe.tabular.rows import Content
from support import ITA10, ROOT

TEXT = (ROOT / "tests/stored/station_terms_v1.csv").read_text()


def read(text, encoding="utf-8"):
    return read_terms(Content("terms.csv", text.encode(encoding)))


def test_version_1_opens_whole():
    terms = read(TEXT)
    assert terms.base == (ITA10, {"mechanism": "normal"})
    assert (terms.component, terms.peak_component) == ("RotD50", "geometric mean")
    assert terms.provenance == "invented values"
    assert terms.stations.ids == ("BBB@1", "BBB@2", "IT.AAA", "NA")
    assert_array_equal(terms.stations.lon, [13.2, 15.1, 12.9, np.nan])
    assert_array_equal(terms.stations.lat, [42.8, 37.5, 43.1, np.nan])
    assert_array_equal(terms.stations.vs30, [790, 300, 500, np.nan])
    assert list(terms.measures) == [PGA, spectral(0.5), spectral(1.0)]
    half = terms.measures[spectral(0.5)]
    assert (half.constant, half.tau, half.phi_0, half.phi_s2s) == (0.05, 0.35, 0.45, 0.45)
    assert_array_equal(half.n_records, [2, 0, 12, 0, 390])
    assert_array_equal(half.term, [-0.1, 0, 0.2, 0, 0])
    assert_array_equal(half.error, [0.3, 0.45, 0.14, 0.45, 0.45])
    assert_array_equal(half.total_error, [0.31, 0.47, 0.15, 0.47, 0.47])
    assert sorted(terms.text().splitlines()) == sorted(TEXT.splitlines())


def test_it_survives_sorting_and_an_italian_spreadsheet():
    lines = TEXT.splitlines()
    rows = [*lines[:6], *sorted(lines[6:-1], key=lambda x: x.split(",")[1]), lines[-1]]
    saved = io.StringIO()
    for number, row in enumerate(csv.reader(rows)):
        cells = row[:2] + [cell.replace(".", ",") for cell in row[2:]] if number > 5 else row
        csv.writer(saved, delimiter=";").writerow(cells + [""] * (12 - len(cells)))
    assert read(saved.getvalue(), "utf-16").text() == read(TEXT).text()


def test_an_id_that_looks_like_a_formula_comes_back():
    terms = read(read(TEXT.replace("IT.AAA", "=A1")).text())
    assert "=A1" in terms.stations.ids
    assert ",'=A1," in terms.text()


def test_a_value_filled_in_once_serves_all_of_a_stations_rows():
    terms = read(TEXT.replace("SA(1.0),IT.AAA,12.9,43.1,500", "SA(1.0),IT.AAA,,,"))
    assert terms.text() == read(TEXT).text()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("terms: 1", "terms: 2", "version 2.*upgrade"),
        ("# end\n", "", "cut short"),
        ("# component: RotD50\n", "", "no line '# component"),
        ("%22normal%22", "%22normal", "its base model"),
        (",total_error,", ",other,", "lacks total_error"),
        ("12,0.6,", "12,60,", "column term, row 8: it must be from -10 to 10"),
        ("12,0.6,", "12,,", "column term, row 8: the value is missing"),
        ("0.16,,,", "0.16,,0.2,", "column tau, row 8: only the row of"),
        ("0.3,0.4\n", "0.3,0\n", "column phi_0, row 7"),
        ("PGA,BBB@2,15.1,37.5,300", "PGA,BBB@1,13.2,42.8,790", "two rows for PGA"),
        ("43.1,500,11", "43.1,600,11", "column vs30.*another value"),
        ("SA(1.0),(elsewhere),,,,380,0,0.4,0.42,0.15,0.25,0.35\n", "", r"SA\(1.0\) has no row"),
        ("PGA,NA", "MMI,NA", "row 11.*is not PGA"),
        ("PGA,NA", "PGA,", "column station_id, row 11"),
    ],
)
def test_a_fault_is_refused_with_its_place(old, new, cause):
    assert old in TEXT
    with pytest.raises(ValueError, match=cause):
        read(TEXT.replace(old, new, 1))


def test_random_damage_is_read_or_refused_by_name():
    random = np.random.default_rng(0)
    refused = 0
    for _ in range(400):
        start = random.integers(len(TEXT))
        junk = "".join(random.choice(list('0123456789.,;-"#\n eE%\0é'), random.integers(4)))
        try:
            terms = read(TEXT[:start] + junk + TEXT[start + random.integers(12) :])
        except ValueError as error:
            assert "terms.csv" in str(error)  # noqa: PT017
            refused += 1
            continue
        for each in terms.measures.values():
            assert np.isfinite([*each.term, *each.total_error, each.constant, each.tau]).all()
    assert 100 < refused < 400
