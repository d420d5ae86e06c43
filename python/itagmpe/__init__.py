"""Italian ground-motion models for OpenQuake, evaluated in Rust.

The names in `__all__`, and the classes of `itagmpe.engine`, are the public interface.
"""

import importlib
from typing import TYPE_CHECKING

from itagmpe.alerts import AssumptionWarning, CalibrationWarning

if TYPE_CHECKING:
    from itagmpe.commands.calibrate import calibrate
    from itagmpe.commands.code_spectrum import code_spectrum
    from itagmpe.commands.compare import compare
    from itagmpe.commands.figures import figures
    from itagmpe.commands.fit import fit
    from itagmpe.commands.hazard import hazard
    from itagmpe.commands.hv import hv
    from itagmpe.commands.inspect import inspect
    from itagmpe.commands.models import describe_models
    from itagmpe.commands.one_model import describe, predict
    from itagmpe.commands.predict import predict_table
    from itagmpe.commands.process import process
    from itagmpe.commands.rank import rank, residuals
    from itagmpe.commands.scenario import scenario
    from itagmpe.commands.simulate import simulate
    from itagmpe.commands.soil import soil
    from itagmpe.intensities import acceleration_spectrum_intensity, spectrum_intensity
    from itagmpe.models import Description, model_names
    from itagmpe.models.papers.benito_1992_soil import predominant_frequency, soil_period
    from itagmpe.prediction import Prediction
    from itagmpe.waveforms.oscillators import response_spectrum, rotd

    __version__: str

__all__ = [
    "AssumptionWarning",
    "CalibrationWarning",
    "Description",
    "Prediction",
    "acceleration_spectrum_intensity",
    "calibrate",
    "code_spectrum",
    "compare",
    "describe",
    "describe_models",
    "figures",
    "fit",
    "hazard",
    "hv",
    "inspect",
    "model_names",
    "predict",
    "predict_table",
    "predominant_frequency",
    "process",
    "rank",
    "residuals",
    "response_spectrum",
    "rotd",
    "scenario",
    "simulate",
    "soil",
    "soil_period",
    "spectrum_intensity",
]

# Loaded on first use, so that importing the package costs nothing.
_HOMES = {
    "Description": "models",
    "Prediction": "prediction",
    "acceleration_spectrum_intensity": "intensities",
    "calibrate": "commands.calibrate",
    "code_spectrum": "commands.code_spectrum",
    "compare": "commands.compare",
    "describe": "commands.one_model",
    "describe_models": "commands.models",
    "figures": "commands.figures",
    "fit": "commands.fit",
    "hazard": "commands.hazard",
    "hv": "commands.hv",
    "inspect": "commands.inspect",
    "model_names": "models",
    "predict": "commands.one_model",
    "predict_table": "commands.predict",
    "predominant_frequency": "models.papers.benito_1992_soil",
    "process": "commands.process",
    "rank": "commands.rank",
    "residuals": "commands.rank",
    "response_spectrum": "waveforms.oscillators",
    "rotd": "waveforms.oscillators",
    "scenario": "commands.scenario",
    "simulate": "commands.simulate",
    "soil": "commands.soil",
    "soil_period": "models.papers.benito_1992_soil",
    "spectrum_intensity": "intensities",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("itagmpe")
    if name not in _HOMES:
        raise AttributeError(f"module 'itagmpe' has no attribute {name!r}")
    return getattr(importlib.import_module(f"itagmpe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
