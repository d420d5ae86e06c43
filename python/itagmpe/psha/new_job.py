"""Writes the job for a source model, some sites and some ground-motion models."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from itagmpe.arrays import Array
from itagmpe.measures import PGA, Measure, distinct_measures, spectral
from itagmpe.psha import copying
from itagmpe.psha.branches import Choice, models_by_region, write_tree
from itagmpe.psha.results import FEW_SITES
from itagmpe.psha.sites import OTHERS, Sites, is_blank, write_site_model
from itagmpe.selection.candidates import Candidate
from itagmpe.tabular.notes import Notes, Weight, listed

# Our choices. docs/hazard.md shows what finer steps change.
DEFAULTS = {
    "truncation_level": 3,
    "maximum_distance": 200,
    "width_of_mfd_bin": 0.1,
    "area_source_discretization": 5,
    "rupture_mesh_spacing": 2,
    "complex_fault_mesh_spacing": 5,
    "pointsource_distance": 100,
}
_PERIODS = (0.04, 0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0)
_MAPPED_PERIODS = (0.2, 1.0)
_LEVELS = 45
# In each measure's unit: from far below the 30-year motion of a quiet place, to above any record.
_SPANS = {
    **{"PGA": (1e-4, 8.0), "SA": (2e-4, 15.0), "AvgSA": (1e-4, 8.0)},
    **{"PGV": (0.01, 800.0), "IA": (1e-6, 200.0), "MMI": (1.0, 13.0)},
}
_SOURCE_TREE = """<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
  <logicTree logicTreeID="sources">
    <logicTreeBranchSet uncertaintyType="sourceModel" branchSetID="sources">
      <logicTreeBranch branchID="only">
        <uncertaintyModel>{}</uncertaintyModel>
        <uncertaintyWeight>1</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
"""


@dataclass(frozen=True)
class Sources:
    # From the job's folder.
    tree: str
    regions: list[str]
    years: float | None


def copy_sources(files: Sequence[Path], folder: Path) -> Sources:
    """A source model, in one file or several, or its logic tree."""
    for file in files:
        if not re.search(
            rb"<(\w+:)?(logicTree|sourceModel|geometryModel)\b", copying.opening(file)
        ):
            raise ValueError(f"{file} is neither one of the engine's source models nor their tree")
    if any(map(copying.is_logic_tree, files)):
        if len(files) > 1:
            raise ValueError("--sources takes one logic tree, or the files of one source model")
        models = copying.files_of_tree(copying.whole(files[0]))
        if b"sourceModel" not in copying.opening(files[0]):
            raise ValueError(f"{files[0]} names no source model; is it the models' --logic-tree?")
        root = copying.copy_together([copying.whole(files[0]), *models], folder / "sources")
        tree = Path("sources", os.path.relpath(files[0], root)).as_posix()
    else:
        models, names = list(files), []
        for number, file in enumerate(files, start=1):
            # The engine cuts a tree's list of files at spaces.
            stem = re.sub(r"[^\w-]", "_", file.stem, flags=re.A)
            stem = f"{number}_{stem}" if len(files) > 1 else stem
            for each, suffix in zip(copying.with_data(file), (".xml", ".hdf5"), strict=False):
                copying.copy(each, folder / "sources" / f"{stem}{suffix}")
            names.append(f"sources/{stem}.xml")
        tree = "source_model_logic_tree.xml"
        (folder / tree).write_text(_SOURCE_TREE.format(escape(" ".join(names))), encoding="utf-8")
    regions, years = copying.regions_and_years(models)
    if not regions:
        raise ValueError(f"{files[0]} has no source with a tectonicRegion")
    return Sources(tree, regions, years)


def new_job(
    folder: Path,
    sources: Sources,
    sites: Sites,
    choice: Choice,
    imts: Any,
    periods: Sequence[float],
) -> tuple[dict[str, object], Notes]:
    """Writes the models' tree and the site model, and returns the job's settings.

    It runs in the engine's process, where hazardlib's models can be asked what they need.
    """
    notes = Notes()
    by_region = models_by_region(choice, sources.regions, notes, Notes())
    candidates = [each for models in by_region.values() for each in models]
    measures = _measures(imts, periods, candidates, len(sites) > FEW_SITES, notes)
    write_tree(folder / "gmpe_logic_tree.xml", by_region, choice.tree is None)
    write_site_model(folder / "sites.csv", sites, _site_inputs(sites, candidates, notes))
    settings: dict[str, object] = {
        "description": "Hazard curves and spectra, for itagmpe hazard",
        "calculation_mode": "classical",
        "source_model_logic_tree_file": sources.tree,
        "gsim_logic_tree_file": "gmpe_logic_tree.xml",
        "site_model_file": "sites.csv",
        # Over one year, a mean of probabilities is one of rates, whatever the return period.
        "investigation_time": sources.years or 1,
        **DEFAULTS,
        "intensity_measure_types_and_levels": {str(x): _levels(x) for x in measures},
        "hazard_maps": True,
        "uniform_hazard_spectra": any(x.kind in ("PGA", "SA") for x in measures),
        "individual_rlzs": len(sites) <= FEW_SITES,
    }
    return settings, notes


def _measures(
    imts: Any, periods: Sequence[float], candidates: Sequence[Candidate], is_map: bool, notes: Notes
) -> list[Measure]:
    def lacking(measure: Measure) -> list[Candidate]:
        """The engine asks every model for every measure, even where its weight is 0."""
        return [x for x in candidates if x.refusal(measure)]

    usual = [spectral(x) for x in (_MAPPED_PERIODS if is_map and imts is None else _PERIODS)]
    named = [] if imts is None else distinct_measures(imts)
    wanted = [x for x in named if x != Measure("SA")] + [spectral(x) for x in periods]
    optional = [PGA] if imts is None else []
    optional += usual if not periods and (imts is None or Measure("SA") in named) else []
    for measure in wanted:
        if measure.kind not in _SPANS:
            raise ValueError(
                f"hazard takes {listed(_SPANS)}, and not {measure}; for another of the engine's "
                "measures, give its levels in a job.ini"
            )
        if lacks := lacking(measure):
            raise ValueError(lacks[0].refusal(measure))
    left_out = [measure for measure in optional if lacking(measure)]
    measures = {*wanted, *optional} - set(left_out)
    culprits = listed(dict.fromkeys(x.label for each in left_out for x in lacking(each)))
    if not measures:
        raise ValueError(f"the models share none of the usual measures ({culprits}); give --imts")
    if left_out:
        text = f"Left out, since not every model has them: {listed(left_out, 6)} ({culprits})."
        has_spectrum = any(measure.kind == "SA" for measure in measures)
        notes.add(text, weight=Weight.ASSUMED if has_spectrum else Weight.CHANGES)
    return sorted(measures, key=lambda x: (x.kind != "PGA", x.kind != "SA", x))


def _levels(measure: Measure) -> str:
    low, high = np.array(_SPANS[measure.kind]) / max(measure.period, 1.0) ** np.array([1.5, 1])
    return f"logscale({low:.2g}, {high:.3g}, {_LEVELS})"


def _site_inputs(
    sites: Sites, candidates: Sequence[Candidate], notes: Notes
) -> Mapping[str, Array]:
    """Those that the models read, beside the place and Vs30."""
    from itagmpe.engine.job_facts import site_default

    inputs = {}
    for name in (each.name for each in OTHERS):
        readers = listed(dict.fromkeys(x.label for x in candidates if name in x.relation.inputs))
        if not readers:
            continue
        values = sites.others.get(name, np.full(len(sites), "", object))
        if (blank := is_blank(values)).any():
            default = site_default(name, sites.vs30)
            if default is None:
                where = f", which {sites.names(blank)} lacks" if name in sites.others else ""
                raise ValueError(
                    f"{readers} needs each site's {name}{where}; give a column of --sites, or "
                    f"--set {name}=VALUE"
                )
            values = np.where(blank, default[0], values).astype(default[0].dtype)
            notes.add(f"The {name} of {readers} is {default[1]}, where no site has its own.")
        inputs[name] = values
    return inputs
