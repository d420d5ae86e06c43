"""Italian ground-motion models for OpenQuake, evaluated in Rust.

The names in `__all__`, and the classes of `itagmpe.engine`, are the public interface.
"""

import importlib
from typing import TYPE_CHECKING

from itagmpe.alerts import AssumptionWarning, CalibrationWarning

if TYPE_CHECKING:
    from itagmpe.comparison.listings import describe_models, predict_table
    from itagmpe.comparison.ranking import rank, residuals
    from itagmpe.comparison.trellis import compare
    from itagmpe.fitting.refit import fit
    from itagmpe.intensities import acceleration_spectrum_intensity, spectrum_intensity
    from itagmpe.models import Description, describe, model_names
    from itagmpe.prediction import Prediction, predict
    from itagmpe.site_response import predominant_frequency, soil_period

__all__ = [
    "AssumptionWarning",
    "CalibrationWarning",
    "Description",
    "Prediction",
    "acceleration_spectrum_intensity",
    "compare",
    "describe",
    "describe_models",
    "fit",
    "model_names",
    "predict",
    "predict_table",
    "predominant_frequency",
    "rank",
    "residuals",
    "soil_period",
    "spectrum_intensity",
]

# Loaded on first use, so that importing the package costs nothing.
_HOMES = {
    "Description": "models",
    "Prediction": "prediction",
    "acceleration_spectrum_intensity": "intensities",
    "compare": "comparison.trellis",
    "describe": "models",
    "describe_models": "comparison.listings",
    "fit": "fitting.refit",
    "model_names": "models",
    "predict": "prediction",
    "predict_table": "comparison.listings",
    "predominant_frequency": "site_response",
    "rank": "comparison.ranking",
    "residuals": "comparison.ranking",
    "soil_period": "site_response",
    "spectrum_intensity": "intensities",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'itagmpe' has no attribute {name!r}")
    return getattr(importlib.import_module(f"itagmpe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
