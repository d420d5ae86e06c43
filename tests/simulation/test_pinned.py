"""Users join runs by their event ids, and redraw records from their seeds: neither may move."""

import pytest

import itagmpe
from support import EXAMPLES


# As release 0.1.0 gave them.
@pytest.mark.parametrize(
    ("event", "pga", "options"),
    [
        ("exsim-M6-d8fff1ed-1", 384.365, {"method": "exsim"}),
        ("point-M6-ae2ba060-1", 343.093, {"method": "point", "seed": 3}),
        (
            "dsm-M6-f7770b1a-1",
            265.819,
            {"method": "dsm", "corner_cap": None, "random_hypocentre": True},
        ),
    ],
)
def test_an_events_id_and_its_seeded_record(event, pga, options):
    files = (EXAMPLES / "colfiorito_1997" / name for name in ("rupture.xml", "sites.csv"))
    run = itagmpe.simulate(*files, preset="CentralApennines", trials=1, periods=[1], **options)
    assert run.flatfile["event_id"][0] == event
    assert run.flatfile["U_pga"][0] == pytest.approx(pga, rel=1e-4)
