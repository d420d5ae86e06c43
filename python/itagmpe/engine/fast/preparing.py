"""The preclassical step: it splits zones into sets of points, and only estimates the weights.

Importing this needs the engine's calculators.
"""

import functools
import math
from collections.abc import Hashable, Sequence
from typing import Any

from openquake.baselib import parallel
from openquake.calculators import classical, preclassical
from openquake.hazardlib.calc.filters import getdefault
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.source import AreaSource, PointSource, splittable

from itagmpe.engine.fast.points import packing
from itagmpe.engine.fast.points.sets import likeness, set_rupture_count
from itagmpe.engine.fast.weights import MOST_STORED_ROWS, Scales

# Enough for tasks to come out even, though only a part of a model is near the sites.
_SETS_PER_TASK = 32
_MARK = "itagmpe_packing"


def replace() -> None:
    _replace_process()
    _replace_splitting()
    _replace_weights()
    if hasattr(classical, "classical_disagg"):
        from itagmpe.engine.fast import few_sites

        vars(few_sites.classical_disagg)["__wrapped__"] = classical.classical_disagg
        classical.classical_disagg = few_sites.classical_disagg


def _replace_process() -> None:
    """This runs in the job's own process, and leaves marks for the workers."""
    calculator = preclassical.PreClassicalCalculator
    engine = calculator._process

    @functools.wraps(engine)
    def process(self: Any, atomic: Any, sources: Any, *more: Any) -> Any:
        job, makers, sites = self.oqparam, list(self.cmakers), self.csm.sitecol
        # The sources of a preclassical job are its result, for other jobs and programs to read.
        is_ours = job.calculation_mode in ("classical", "disaggregation") and sites
        if is_ours and all(hasattr(maker, "itagmpe_switch") for maker in makers):
            scales = Scales.of(sites)
            for maker in makers:
                maker.itagmpe_scales = scales
            _mark(job, sources)
            _use_fewer_tasks(self.csm, job, scales)
        return engine(self, atomic, sources, *more)

    calculator._process = process


def _mark(job: Any, sources: Sequence[Any]) -> None:
    zones, meshes = list(filter(packing.can_pack, sources)), []
    for zone in zones:
        if type(zone) is not AreaSource:
            meshes.append(zone.mesh)
        else:
            meshes.append(packing.discretize(zone.polygon, zone.area_discretization))
            # The engine would count the ruptures of a zone that it leaves whole by cutting it up.
            planes, depths = zone.nodal_plane_distribution, zone.hypocenter_distribution
            each = len(zone.get_annual_occurrence_rates()) * len(planes.data) * len(depths.data)
            set_rupture_count(zone, len(meshes[-1]) * each)
    # The engine needs the points themselves to collapse them.
    if not job.ps_grid_spacing:
        size = math.ceil(sum(map(len, meshes)) / (_SETS_PER_TASK * max(job.concurrent_tasks, 1)))
        for zone, mesh in zip(zones, meshes, strict=True):
            if splittable(zone):
                least = getdefault(job.minimum_magnitude, zone.tectonic_region_type)
                setattr(zone, _MARK, (size, least, mesh))
    radii: dict[Hashable, Any] = {}
    for point in sources:
        if type(point) is PointSource and (magnitudes := packing.magnitudes_and_rates(point)[0]):
            key = likeness(point, magnitudes)
            if key not in radii:
                point.max_radius(0)
                radii[key] = point.radius
            point.radius = radii[key]


def _replace_splitting() -> None:
    engine = preclassical.split_source

    @functools.wraps(engine)
    def split_source(src: Any) -> Any:
        mark = vars(src).pop(_MARK, None)
        sets = packing.split(src, *mark) if mark else None
        # The engine needs one source at least, and itself drops those of too small a magnitude.
        return sets or engine(src)

    preclassical.split_source = split_source


def _replace_weights() -> None:
    engine = ContextMaker.set_weight

    @functools.wraps(engine)
    def set_weight(self: Any, sources: Any, srcfilter: Any, *more: Any) -> None:
        if hasattr(self, "itagmpe_scales"):
            for source in sources:
                vars(source).pop(_MARK, None)
            sources = self.itagmpe_scales.weigh(self, sources, srcfilter.sitecol)
        engine(self, sources, srcfilter, *more)

    ContextMaker.set_weight = set_weight


def _use_fewer_tasks(model: Any, job: Any, scales: Scales) -> None:
    """In a small job the calls of the models are the cost, and each task makes them all again.
    So it has a task for each worker, where the engine would give each two."""
    _replace_task_weight(model.__class__)
    is_alone = parallel.oq_distribute() == "no"
    stores = scales.count <= job.max_sites_disagg
    most = math.inf if is_alone and not stores else 3 * MOST_STORED_ROWS * scales.row
    model.itagmpe_tasks = 1 if is_alone else max(math.ceil(job.concurrent_tasks / 2), 1), most


@functools.cache
def _replace_task_weight(model: Any) -> None:
    engine = model.get_max_weight

    @functools.wraps(engine)
    def get_max_weight(self: Any, *more: Any) -> Any:
        weight = engine(self, *more)
        if not hasattr(self, "itagmpe_tasks"):
            return weight
        (workers, most), weights = self.itagmpe_tasks, [src.weight for src in self.get_sources()]
        # The heaviest source is added so that no small task is left over.
        return max(weight, min(sum(weights) / workers + max(weights), most))

    model.get_max_weight = get_max_weight
