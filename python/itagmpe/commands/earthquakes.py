"""The earthquake of a command: a rupture file, or a fault sized for a magnitude."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from itagmpe.geometry.plane import Point
from itagmpe.geometry.rupture import Rupture, sized_rupture
from itagmpe.geometry.rupture_file import read_rupture
from itagmpe.settings import number_within
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.text_files import FilePath


def earthquake_of(
    path: FilePath | None,
    notes: Notes,
    *,
    mag: Any,
    hypocentre: Any,
    strike: Any,
    dip: Any,
    rake: Any,
) -> Rupture:
    """With a file, `mag` and `hypocentre` replace its own, and the fault keeps its size."""
    if hypocentre is not None:
        if np.shape(hypocentre) != (3,):
            raise ValueError(f"the hypocentre is {hypocentre!r}; it must be lon, lat and depth")
        hypocentre = Point(*(_number("the hypocentre", value) for value in hypocentre))
    angles = {"strike": strike, "dip": dip, "rake": rake}
    if path is None:
        needed = {"mag": mag, "hypocentre": hypocentre, **angles}
        if missing := [f"--{name}" for name, value in needed.items() if value is None]:
            raise ValueError(f"give --rupture, or else {', '.join(missing)}")
        strike, dip, rake = (_number(*pair) for pair in angles.items())
        rupture = sized_rupture(_number("mag", mag), hypocentre, strike, dip, rake)
    elif any(angle is not None for angle in angles.values()):
        raise ValueError(
            "--strike, --dip and --rake stand for a rupture file: give one or the other"
        )
    else:
        rupture = read_rupture(path)
        if mag is not None and mag != rupture.mag:
            notes.add(f"The fault keeps the size that its file gives it for Mw {rupture.mag:g}.")
            rupture = replace(rupture, mag=_number("mag", mag))
        if hypocentre is not None:
            outdated = Notes(rupture.notes).about("hypocentre")
            kept = tuple(note for note in rupture.notes if note not in outdated)
            rupture = replace(rupture, hypocentre=hypocentre, notes=kept)
    notes.extend(rupture.notes)
    return rupture


def _number(name: str, value: Any) -> float:
    return number_within(name, value, -math.inf, math.inf)
