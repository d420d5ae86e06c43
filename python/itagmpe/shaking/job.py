"""Writes a scenario as jobs that `oq engine --run` takes."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as ET

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.scenarios import decoded
from itagmpe.geometry.plane import Plane, Point
from itagmpe.geometry.rupture import Rupture
from itagmpe.jobs.ini import write_ini
from itagmpe.measures import Measure
from itagmpe.selection.candidates import Candidate
from itagmpe.selection.logic_tree import logic_tree_text, rounded_weights
from itagmpe.shaking.conditioning import WITHIN_OVER_BETWEEN
from itagmpe.shaking.settings import REACH
from itagmpe.shaking.site_model import SiteModel
from itagmpe.shaking.stations import Stations
from itagmpe.tabular.output import csv_text
from itagmpe.tabular.text_files import FilePath, read_text
from itagmpe.tabular.xml_files import parse_xml

_NRML = "http://openquake.org/xmlns/nrml/0.5"
_CORNERS = ("topLeft", "topRight", "bottomLeft", "bottomRight")
# The engine holds every node's distance from every site, so past this many the mesh is coarser.
_SITES_ON_A_FINE_MESH = 10_000
_MEDIANS = (
    "With truncation_level = 0, each model gives one field, which is its median.\n"
    "For random fields, set it to 3, and raise number_of_ground_motion_fields."
)
_ONE_MEASURE = (
    "Keep one measure to a conditioned job: OpenQuake 3.23 to 3.26 condition every measure on the\n"
    "first one's medians."
)


class Job:
    """`folder` is written now, and `home` is where it will lie, if it is to be kept."""

    def __init__(
        self, folder: Path, home: Path, weights: Mapping[Candidate, float], sites: SiteModel
    ) -> None:
        self.folder, self.home, self.weights, self.sites = folder, home, weights, sites
        self.settings: dict[str, object] = {
            "description": "A scenario written by itagmpe",
            "calculation_mode": "scenario",
            "rupture_model_file": "rupture.xml",
            "site_model_file": "site_model.csv",
            # Far enough for the corners of the largest grid, at any depth.
            "maximum_distance": 3 * REACH,
            "truncation_level": 0,
            "number_of_ground_motion_fields": 1,
        }
        folder.mkdir(exist_ok=True)
        columns = {"custom_site_id": np.arange(len(sites)), **sites.columns}
        self._write_table("site_model.csv", {x: _for_engine(x, y) for x, y in columns.items()})

    def write_rupture(self, rupture: Rupture, file: FilePath | None) -> None:
        self._write("rupture.xml", _rupture_text(rupture, file))
        surface: Any = rupture.surface
        spacing = 1.0  # a plane needs none
        if not isinstance(surface, Plane):
            coarser = math.sqrt(max(len(self.sites) / _SITES_ON_A_FINE_MESH, 1))
            spacing = surface.spacing_for_job(float(f"{surface.spacing * coarser:.2g}"))
        self.settings["rupture_mesh_spacing"] = spacing

    def write_unconditioned(self, name: str, measures: Sequence[Measure]) -> Path:
        own = {
            "gsim_logic_tree_file": self._write_tree("", list(self.weights)),
            "intensity_measure_types": ", ".join(map(str, measures)),
        }
        return write_ini(self.folder / name, self.settings | own, _MEDIANS)

    def write_conditioned(self, stations: Stations) -> None:
        """A job for each measure and component. The first is job.ini."""
        keys = conditioned_by_engine(stations)
        for measure, component in keys:
            models = [each for each in self.weights if each.component(measure) == component]
            of_models = "" if len(models) == len(self.weights) else _suffix(component)
            suffix = "" if (measure, component) == keys[0] else _suffix(measure) + of_models
            ln_motion = stations.motions[measure, component]
            has_it = np.isfinite(ln_motion)
            places = stations.places.where(has_it)
            station_list = {
                "STATION_ID": places.ids,
                "STATION_NAME": places.ids,
                "LONGITUDE": places.lon,
                "LATITUDE": places.lat,
                "STATION_TYPE": np.full(len(places), "seismic"),
                "VS30": places.ground["vs30"],
                f"{measure}_VALUE": np.exp(ln_motion[has_it]),
                f"{measure}_LN_SIGMA": np.zeros(len(places)),
            }
            self._write_table(name := f"station_list{suffix}.csv", station_list)
            has_splits = all(each.relation.description.splits_sigma for each in models)
            own = {
                "gsim_logic_tree_file": self._write_tree(of_models, models),
                "intensity_measure_types": str(measure),
                "station_data_file": name,
                "ground_motion_correlation_model": "JB2009",
                "ground_motion_correlation_params": '{"vs30_clustering": True}',
                "with_betw_ratio": None if has_splits else WITHIN_OVER_BETWEEN,
            }
            comment = f"{_MEDIANS}\n{_ONE_MEASURE}"
            write_ini(self.folder / f"job{suffix}.ini", self.settings | own, comment)

    def _write_tree(self, suffix: str, models: Sequence[Candidate]) -> str:
        weights = np.array([self.weights[each] for each in models]) + 1e-9
        shares = rounded_weights((weights / weights.sum()).tolist())
        branches = [(x.relation.portable, w) for x, w in zip(models, shares, strict=True)]
        name = f"gmpe_logic_tree{suffix}.xml"
        self._write(name, logic_tree_text(branches, models[0].region, self.home))
        return name

    def _write_table(self, name: str, columns: Mapping[str, Array]) -> None:
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        self._write(name, csv_text([columns, *rows]))

    def _write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")


def conditioned_by_engine(stations: Stations | None) -> list[tuple[Measure, str]]:
    motions = stations.motions if stations else {}
    return [key for key in motions if key[0].kind in ("PGA", "SA")]


def _suffix(*words: object) -> str:
    return re.sub(r"[^\w.]+", "_", " ".join(map(str, ("", *words)))).rstrip("_")


def _for_engine(name: str, values: Array) -> Array:
    is_whole = name in ("vs30measured", "backarc", "region", "soiltype", "bas", "in_cshm")
    return values.astype(int) if is_whole else decoded(values)


def _point(point: Point) -> dict[str, str]:
    return {name: f"{value:.6f}" for name, value in point._asdict().items()}


def _rupture_text(rupture: Rupture, file: FilePath | None) -> str:
    """A plane is written as we read it. Any other fault keeps its file's geometry."""
    surface = rupture.surface
    root = ET.Element("nrml", {"xmlns": _NRML, "xmlns:gml": "http://www.opengis.net/gml"})
    geometry: list[ET.Element]
    if isinstance(surface, Plane):
        angles = {"strike": f"{surface.strike % 360:.2f}", "dip": f"{surface.dip:.2f}"}
        kind, geometry = "singlePlaneRupture", [ET.Element("planarSurface", angles)]
        for name, corner in zip(_CORNERS, surface.corners, strict=True):
            ET.SubElement(geometry[0], name, _point(corner))
    else:
        assert file is not None
        given = parse_xml(read_text(file, limit_mb=20), file)
        for element in given.iter():
            space, _, name = element.tag.rpartition("}")
            element.tag = f"gml:{name}" if space.endswith("/gml") else name
        [own] = [each for each in (given, *given) if each.tag.endswith("Rupture")]
        kind = own.tag
        geometry = [each for each in own if each.tag not in ("magnitude", "rake", "hypocenter")]
    node = ET.SubElement(root, kind)
    ET.SubElement(node, "magnitude").text = f"{rupture.mag:g}"
    ET.SubElement(node, "rake").text = f"{rupture.rake:g}"
    ET.SubElement(node, "hypocenter", _point(rupture.hypocentre))
    node.extend(geometry)
    ET.indent(root)
    return ET.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
