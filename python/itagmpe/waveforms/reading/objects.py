"""ObsPy's Stream, Inventory and Catalog, given from Python."""

from typing import Any


def is_obspy(value: Any) -> bool:
    """Tells an ObsPy object without importing ObsPy."""
    return any(kind.__module__.startswith("obspy.") for kind in type(value).__mro__)
