"""The ways in which a user gives a stochastic model's parameters to `simulate` or as a prior."""

import os
from collections.abc import Mapping
from typing import Any

from itagmpe.models.naming import path_in, specification_of

_PRESET_OF = {"WeakMotionRVT": {}, "BindiEtAl2004RVT": {"preset": "BindiEtAl2004"}}


def options_named_by(given: Any) -> dict[str, Any]:
    """WeakMotionRVT's options, from a dict of them, a preset's name, or what names a model."""
    if isinstance(given, Mapping):
        return dict(given)
    if isinstance(given, str | os.PathLike):
        # Here a file holds parameters, whatever its suffix.
        if os.path.isfile(given) and not os.fspath(given).lower().endswith((".csv", ".xml")):  # noqa: PTH113
            return {"parameters_file": given}
        is_word = not any(mark in str(given) for mark in "([")
        if is_word and path_in(given) is None and given not in _PRESET_OF:
            return {"preset": given}
    name, options = specification_of(given)
    if name not in _PRESET_OF:
        raise ValueError(
            f"{name} has no source, path and site parameters; give a preset, or the result of "
            "calibrate or of fit --form stochastic"
        )
    return {**_PRESET_OF[name], **options}
