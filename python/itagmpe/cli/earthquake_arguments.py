"""The flags that give an earthquake."""

from argparse import ArgumentParser, Namespace
from typing import Any


def add_earthquake(command: ArgumentParser) -> None:
    add = command.add_argument_group("the earthquake: --rupture, or the next five").add_argument
    add("--rupture", metavar="XML", help="the engine's rupture file")
    text = "sizes the fault, if there is no file"
    add("--mag", "--mags", "--magnitude", type=float, metavar="MW", help=text)
    place = ("LON", "LAT", "KM")
    add("--hypocentre", "--hypocenter", type=float, nargs=3, metavar=place, help="and its depth")
    add("--strike", type=float, metavar="DEGREES", help="the fault dips to its right")
    add("--dip", type=float, metavar="DEGREES")
    add("--rake", type=float, metavar="DEGREES", help="-90 is normal, 90 reverse, 0 strike-slip")


def earthquake_keywords(options: Namespace) -> dict[str, Any]:
    names = ("rupture", "mag", "hypocentre", "strike", "dip", "rake")
    return {name: getattr(options, name) for name in names}
