"""Makes StationTermsGMPE's preset "Italy", and with --write stores it in the package.

It is fitted to the Italian records of INGV's ITA18 data set (Lanzano et al. 2019), with that data
set's own magnitudes. The argument is the flatfile, if it is not in its usual place. About 5 s.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path

import itagmpe
from itagmpe.models.stations import model

FLATFILE = Path(__file__).parents[2] / "shared/reference/flatfiles/ita18_italy_stations.csv"
PRESET = Path(model.__file__).with_name("Italy.csv")
# ITA10's own periods, as far as the flatfile has them, and 3 s.
PERIODS = [0.04, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]
PERIODS += [1.2, 1.6, 2.0, 2.5, 3.0, 4.0]
CREDIT = (
    "itagmpe's fit to the 4949 Italian records of INGV's ITA18 data set (Lanzano et al. 2019) with "
    "the terms of stations that have 3 records or more"
)


def preset_text(flatfile: Path) -> str:
    imts = ["PGA", *(f"SA({period})" for period in PERIODS)]
    with warnings.catch_warnings(action="ignore", category=itagmpe.AssumptionWarning):
        fitted = itagmpe.fit(
            flatfile, "stations", imts, base="ita10", min_records=3, columns={"mag": "mw_ita18"}
        )
    terms = model.StationTermsGMPE(fitted.attrs["model"][1]).terms
    stations = replace(terms.stations, vs30=terms.stations.vs30.round(1))
    return replace(terms, stations=stations, provenance=CREDIT).text(decimals=4)


if __name__ == "__main__":
    paths = [Path(word) for word in sys.argv[1:] if word != "--write"]
    text = preset_text(paths[0] if paths else FLATFILE)
    if "--write" in sys.argv:
        PRESET.write_text(text, encoding="utf-8")
    is_same = PRESET.exists() and PRESET.read_text(encoding="utf-8") == text
    print(f"{PRESET.name} is {'up to date' if is_same else 'not what the fit gives'}")
