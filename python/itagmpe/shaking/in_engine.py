"""Runs a scenario. Only the engine's own process calls this, so only it imports the engine."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from itagmpe.arrays import Array

_ALWAYS = ("rjb",)


class Evaluated(NamedTuple):
    # Mean, sigma, tau and phi, as (4, the tree's branches, measures, the site model's rows).
    values: Array
    # What the models were given, by name.
    inputs: dict[str, Array]
    # Longitude, latitude and depth. The engine moves one that is not over the fault.
    hypocentre: tuple[float, float, float]


def run_scenario(job: Path, imts: Sequence[str]) -> Evaluated:
    """The engine reads the job and builds its rupture, sites and models, which then give the field.

    Its own fields are not drawn, since it would store them without their sigmas.
    """
    from openquake.hazardlib.contexts import ContextMaker
    from openquake.hazardlib.source.rupture import RuptureProxy

    from itagmpe.engine.calculation import calculate, engine_errors

    store = calculate(job, workers=False, ground_motion_fields="false")
    with store, engine_errors(job.parent):
        sites, tree = store["sitecol"], store["full_lt"].gsim_lt
        [region] = tree.values
        proxy = RuptureProxy(store["ruptures"][0])
        proxy.geom = store["rupgeoms"][proxy["geom_id"]]
        rupture = proxy.to_ebr(region).rupture
        order = sites["custom_site_id"].astype(int)
        models = [branch.gsim for branch in tree.branches]
        maker = ContextMaker(region, models, store["oqparam"], extraparams=sites.array.dtype.names)
        maker.REQUIRES_DISTANCES = {*maker.REQUIRES_DISTANCES, *_ALWAYS}
        maker.defaultdict.update(dict.fromkeys(_ALWAYS, 0.0))
        contexts = getattr(maker, "get_ctx_iter", None) or maker.get_ctxs  # renamed in 3.26
        [context] = contexts([rupture], sites)
        if len(context) != len(order):
            raise ValueError("some sites are beyond the job's maximum_distance")
        context = context[np.argsort(order[context.sids])]
        places = [[imt.string for imt in maker.imts].index(name) for name in imts]
        values = np.stack([maker.get_4MN([context], model) for model in models], axis=1)
    hypocentre = rupture.hypocenter
    return Evaluated(
        values[:, :, places],
        {name: np.array(context[name]) for name in context.dtype.names},
        (float(hypocentre.x), float(hypocentre.y), float(hypocentre.z)),
    )
