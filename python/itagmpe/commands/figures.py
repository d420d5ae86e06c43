"""A report's figures, for a notebook."""

import inspect
import tempfile
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from itagmpe.reports.drawing.wanted import wanting_figures

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figures(command: Callable[..., Any], /, *args: Any, **kwargs: Any) -> "dict[str, Figure]":
    """Runs a command, and returns the figures of its report. It leaves no file.

    Parameters
    ----------
    command
        A function that writes a report, such as `itagmpe.compare` or `itagmpe.hazard`.
    *args
        Its arguments, in its own units.
    **kwargs
        Its keywords, but not `out` or `report`.

    Returns
    -------
    dict
        Each matplotlib figure, by the name that its file would have.

    Examples
    --------
    >>> drawn = itagmpe.figures(itagmpe.compare, ["ita10", "ita08"], "PGA")
    >>> drawn["distance"].savefig("distance.svg")
    """
    if not (callable(command) and {"out", "report"} <= set(inspect.signature(command).parameters)):
        raise ValueError(
            f"{getattr(command, '__name__', command)!r} is not a function that writes a report; "
            "write for example itagmpe.figures(itagmpe.compare, 'ita10')"
        )
    if {"out", "report"} & set(kwargs):
        raise ValueError("figures writes no folder, so it takes neither out nor report")
    with tempfile.TemporaryDirectory(prefix="itagmpe-") as out, wanting_figures() as drawn:
        command(*args, **kwargs, out=out)
    return drawn
