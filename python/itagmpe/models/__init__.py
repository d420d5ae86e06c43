"""The models by name. Nothing in this package imports the engine."""

from collections.abc import Mapping
from typing import Any

from itagmpe.models.description import Description
from itagmpe.models.fitted import FittedGMPE
from itagmpe.models.model import Model
from itagmpe.models.naming import specification_of
from itagmpe.models.papers.ambraseys_1996 import AmbraseysEtAl1996Native
from itagmpe.models.papers.benito_1992 import (
    BenitoEtAl1992Friuli,
    BenitoEtAl1992FriuliPSV,
    BenitoEtAl1992Irpinia,
)
from itagmpe.models.papers.bindi_2004 import BindiEtAl2004
from itagmpe.models.papers.bindi_2010 import BindiEtAl2010
from itagmpe.models.papers.bindi_2011 import BindiEtAl2011Horizontal, BindiEtAl2011Vertical
from itagmpe.models.papers.sabetta_pugliese_1996 import SabettaPugliese1996Native
from itagmpe.models.papers.zonno_montaldo_2002 import ZonnoMontaldo2002
from itagmpe.models.stations.model import StationTermsGMPE
from itagmpe.models.stochastic.rvt import BindiEtAl2004RVT, WeakMotionRVT
from itagmpe.tabular.spelling import suggestion

__all__ = ["MODELS", "Description", "build", "describe", "model_names"]

_CLASSES: tuple[type[Model], ...] = (
    ZonnoMontaldo2002,
    BindiEtAl2004,
    BindiEtAl2011Horizontal,
    BindiEtAl2011Vertical,
    BenitoEtAl1992Friuli,
    BenitoEtAl1992FriuliPSV,
    BenitoEtAl1992Irpinia,
    SabettaPugliese1996Native,
    AmbraseysEtAl1996Native,
    BindiEtAl2010,
    WeakMotionRVT,
    BindiEtAl2004RVT,
    FittedGMPE,
    StationTermsGMPE,
)
MODELS = {model.description.name: model for model in _CLASSES}
StationTermsGMPE.own_models = MODELS


def model_names() -> list[str]:
    """The names of itagmpe's models, which are also their names in OpenQuake.

    Returns
    -------
    list of str
        The full names. `describe` and `describe_models` say what each model is.
    """
    return list(MODELS)


def describe(model: Any, **options: object) -> Description:
    """One of our own models' description. The public `describe` also takes ITA18."""
    name, own = specification_of(model)
    options = {**own, **options}
    return (build(name, options) if options else _find(name)).description


def build(name: str, options: Mapping[str, object]) -> Model:
    return _find(name).create(options)


def _find(name: str) -> type[Model]:
    if name not in MODELS:
        raise ValueError(
            f"there is no model {name!r}{suggestion(name, MODELS)} in itagmpe; its models are "
            f"{', '.join(MODELS)}. For hazardlib's, use predict_table or describe_models"
        )
    return MODELS[name]
