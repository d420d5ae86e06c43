"""Named sets of parameters."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from itagmpe.models.papers.bindi_2004 import BindiEtAl2004
from itagmpe.models.stochastic.parameters_file import read_parameters_file

# A parameters file for each, which benchmarks/presets.py makes.
REGIONS_FOLDER = Path(__file__).with_name("regions")
_OUR_FIT = (
    "The preset is our fit to INGV's ITA18 data set, not the chapter's; its parameters are "
    "effective values, not measurements of the crust."
)
_LONG_PERIODS = "It is fitted to PGA and SA up to 3 s, and predicts too little at longer periods."
_MAP_TABLES = Path(__file__).with_name("mps04")
_MAP_CAVEATS = (
    "The preset is our fit to the PGA of one of INGV's tables for the 2004 national map; its "
    "parameters are effective values, and its region is our inference.",
    "It predicts more than is recorded on rock. Within 10 km it gives the motion at 10 km.",
)


class Preset(NamedTuple):
    parameters: Mapping[str, object]
    distance_floor: float = 1.0
    caveats: tuple[str, ...] = ()
    is_for_pga: bool = False


PRESETS = {
    # Raoof et al. 1999, with Boore & Thompson 2015's durations, as in SMSIM's western US run.
    "Raoof1999": Preset(
        {
            "stress_drop": 10.0,
            "shear_velocity": 3.5,
            "density": 2.72,
            "kappa": 0.035,
            "q": [[0, 180, 0.45]],
            "spreading": [[1, -1], [40, -0.5]],
            "path_duration": [
                *([0, 0], [7, 2.4], [45, 8.4], [125, 10.9], [175, 17.4], [270, 34.2]),
                [370, 34.2 + 100 * 0.156],
            ],
            "amplification": "boore-2016-vs760",
            "rms_duration": "BT15-active",
        }
    ),
    "BindiEtAl2004": Preset(
        {
            "stress_drop": 2.0,
            "kappa": 0.01,
            "q": [[0, 49, 0.9], [8, 318, 0]],
            "spreading": [[1, -1], [5, -0.9]],
            # The paper's rock stations amplify by 2 to 3.
            "amplification": 2.5,
            "magnitude_range": BindiEtAl2004.description.ranges["mag"],
            "distance_range": (5.0, 40.0),
            # Our assumptions: the paper does not give these.
            "shear_velocity": 3.5,
            "density": 2.8,
            "path_duration": [[0, 0], [100, 5]],
        },
        distance_floor=5.0,
    ),
    **{
        path.stem: Preset(
            read_parameters_file("WeakMotionRVT", path), caveats=(_OUR_FIT, _LONG_PERIODS)
        )
        for path in sorted(REGIONS_FOLDER.glob("[A-Z]*.toml"))
    },
    **{
        path.stem: Preset(
            read_parameters_file("WeakMotionRVT", path),
            # Nearer than this the tables hold only a ceiling, and a source with no depth has none.
            distance_floor=10.0,
            caveats=_MAP_CAVEATS,
            is_for_pga=True,
        )
        for path in sorted(_MAP_TABLES.glob("[A-Z]*.toml"))
    },
}
