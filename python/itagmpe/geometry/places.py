"""A place as a user gives it."""

from typing import Any

import numpy as np


def checked_place(given: Any) -> tuple[float, float]:
    """The longitude, from −180 to 180, and the latitude."""
    try:
        lon, lat = np.asarray(given, float).ravel().tolist()
    except (TypeError, ValueError):
        raise ValueError(f"the site is {given!r}; give its longitude and latitude") from None
    if not (-180 <= lon <= 360 and -90 <= lat <= 90):
        raise ValueError(f"({lon:g}, {lat:g}) is no place: give the longitude, then the latitude")
    return lon - 360 * (lon > 180), lat
