"""The jobs of hazard_job.py."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fault_model
import national_model

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "umbria_marche"
HAZARDLIB = ["BindiEtAl2011", "BindiEtAl2014Rjb", "CauzziEtAl2014"]
OURS = ["BindiEtAl2011Horizontal", "BindiEtAl2010", "AmbraseysEtAl1996Native"]
FIVE = [*OURS, "ZonnoMontaldo2002", "SabettaPugliese1996Native"]
READING_RX = ["AbrahamsonEtAl2014", "CampbellBozorgnia2014", "ChiouYoungs2014", "ChiouYoungs2008"]
# The crustal branches of the European model: five of the source's stress, three of attenuation.
KOTHA = [
    f"[KothaEtAl2020ESHM20]\nsigma_mu_epsilon = {stress}\nc3_epsilon = {attenuation}"
    for stress, attenuation in itertools.product(
        (-2.85697, -1.35563, 0.0, 1.35563, 2.85697), (-1.732051, 0.0, 1.732051)
    )
]


def measures(*periods: float) -> str:
    names = ["PGA", *(f"SA({period})" for period in periods)]
    return "{" + ", ".join(f'"{name}": logscale(0.005, 3.0, 20)' for name in names) + "}"


def sites_over_italy(count: int) -> str:
    """At random within the zones."""
    rng = np.random.default_rng(1)
    outlines = national_model.outlines(np.random.default_rng(0))
    places = [rng.dirichlet([1] * 4) @ outlines[i % len(outlines)] for i in range(count)]
    return ", ".join(f"{lon:.4f} {lat:.4f}" for lon, lat in places)


COMMON = {
    "calculation_mode": "classical",
    "source_model_logic_tree_file": "source_model_logic_tree.xml",
    "gsim_logic_tree_file": "models.xml",
    "rupture_mesh_spacing": 2,
    "width_of_mfd_bin": 0.1,
    "area_source_discretization": 20,
    "reference_vs30_value": 800,
    "reference_vs30_type": "measured",
    "reference_depth_to_1pt0km_per_sec": 30,
    "reference_depth_to_2pt5km_per_sec": 0.6,
    "investigation_time": 50,
    "truncation_level": 3,
    "maximum_distance": 200,
    "intensity_measure_types_and_levels": measures(
        0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0
    ),
    "poes": "0.1 0.02",
    "uniform_hazard_spectra": "true",
}
ONE_SITE = {"sites": "13.4 42.35"}
DISAGGREGATION = {
    "calculation_mode": "disaggregation",
    "poes_disagg": "0.1 0.02",
    "mag_bin_width": 0.5,
    "distance_bin_width": 10,
    "coordinate_bin_width": 10,
    "num_epsilon_bins": 6,
    "disagg_outputs": "Mag_Dist_Eps",
}
MAP = {"sites": sites_over_italy(250)}
FAULTS = {
    "region": "12.8 41.75, 12.8 42.75, 14.15 42.75, 14.15 41.75",
    "region_grid_spacing": 4,
    "intensity_measure_types_and_levels": measures(0.1, 0.2, 0.3, 0.5, 1.0, 2.0),
}
UMBRIA = FAULTS | {
    "region": "12.2 42.5, 12.2 43.5, 13.6 43.5, 13.6 42.5",
    "width_of_mfd_bin": 0.2,
    "area_source_discretization": 10,
}
FINE_GRID = {"region_grid_spacing": 4 / 10**0.5}


class Case(NamedTuple):
    # None stands for the four zones of the example.
    sources: Callable[[], list[str]] | None
    models: list[str]
    settings: dict[str, object]


ZONES, FEW_FAULTS = national_model.sources, partial(fault_model.sources, 0.05)
TABLE = {
    "site": Case(ZONES, HAZARDLIB, ONE_SITE | {"area_source_discretization": 10}),
    "tree": Case(ZONES, KOTHA, {"site_model_file": "site.csv"}),
    "disaggregation": Case(ZONES, HAZARDLIB, ONE_SITE | DISAGGREGATION),
    "map": Case(ZONES, HAZARDLIB, {**MAP}),
    "map-ours": Case(ZONES, OURS, {**MAP}),
    "rx": Case(fault_model.sources, READING_RX, FAULTS),
}
CASES = TABLE | {
    "by-source": Case(ZONES, HAZARDLIB, ONE_SITE | {"disagg_by_src": "true"}),
    "collapsed": Case(ZONES, HAZARDLIB, MAP | {"ps_grid_spacing": 50}),
    "points": Case(ZONES, HAZARDLIB, ONE_SITE | {"area_source_discretization": 10**0.5}),
    "sites": Case(ZONES, OURS, {"sites": sites_over_italy(2500)}),
    "umbria": Case(None, OURS[:1], UMBRIA),
    "umbria-five": Case(None, FIVE, UMBRIA),
    "umbria-sites": Case(None, OURS[:1], UMBRIA | FINE_GRID | {"area_source_discretization": 25}),
    "faults": Case(fault_model.sources, OURS[:1], FAULTS),
    "fault-sites": Case(FEW_FAULTS, OURS[:1], FAULTS | FINE_GRID),
}


def nrml(content: str) -> str:
    spaces = 'xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml"'
    return f"<nrml {spaces}>{content}</nrml>\n"


def write_job(folder: Path, case: Case) -> Path:
    for name in ("source_model.xml", "source_model_logic_tree.xml"):
        (folder / name).write_text((EXAMPLE / name).read_text())
    if case.sources:
        group = '<sourceGroup tectonicRegion="Active Shallow Crust">' + "\n".join(case.sources())
        model = f'<sourceModel name="invented">{group}</sourceGroup></sourceModel>'
        (folder / "source_model.xml").write_text(nrml(model))
    (folder / "site.csv").write_text("lon,lat,vs30,vs30measured,region\n13.4,42.35,800,1,2\n")
    weights = np.diff(np.linspace(0, 1, len(case.models) + 1).round(4))
    branches = "".join(
        f'<logicTreeBranch branchID="b{number}"><uncertaintyModel>{model}</uncertaintyModel>'
        f"<uncertaintyWeight>{weight:.4f}</uncertaintyWeight></logicTreeBranch>"
        for number, (model, weight) in enumerate(zip(case.models, weights, strict=True))
    )
    tree = (
        '<logicTree logicTreeID="models"><logicTreeBranchSet uncertaintyType="gmpeModel" '
        f'branchSetID="crust" applyToTectonicRegionType="Active Shallow Crust">{branches}'
        "</logicTreeBranchSet></logicTree>"
    )
    (folder / "models.xml").write_text(nrml(tree))
    lines = [f"{key} = {value}\n" for key, value in (COMMON | case.settings).items()]
    (folder / "job.ini").write_text("[general]\n" + "".join(lines))
    return folder / "job.ini"
