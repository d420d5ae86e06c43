"""Reads the engine's rupture XML: a single plane by itself, any other kind through the engine."""

import importlib.util
import math
from dataclasses import replace
from xml.etree import ElementTree as ET

from itagmpe.geometry.plane import Plane, Point
from itagmpe.geometry.rupture import Rupture, Surface
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.tabular.text_files import FilePath, read_text
from itagmpe.tabular.xml_files import parse_xml, without_declaration

LIMIT_MB = 20
_CORNERS = ("topLeft", "topRight", "bottomLeft", "bottomRight")
_KINDS = ("singlePlane", "multiPlanes", "simpleFault", "complexFault", "gridded")


def read_rupture(path: FilePath) -> Rupture:
    text = read_text(path, LIMIT_MB)
    root = parse_xml(text, path)
    try:
        return _parsed(root, without_declaration(text))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parsed(root: ET.Element, text: str) -> Rupture:
    tags = [f"{kind}Rupture" for kind in _KINDS]
    found = [node for node in (root, *root) if _name(node) in tags]
    if len(found) != 1:
        held = listed(sorted({_name(node) for node in root}), 3) or "nothing"
        raise ValueError(
            f"it holds {f'{len(found)} ruptures' if found else held}, but must hold one "
            f"{', '.join(tags[:-1])} or {tags[-1]}"
        )
    [node] = found
    mag, rake = (_number(_child(node, name).text, name) for name in ("magnitude", "rake"))
    hypocentre = _point(_child(node, "hypocenter"))
    notes = Notes()
    planes = node.findall("{*}planarSurface")
    surface: Surface
    if len(planes) == 1 or _name(node) == "singlePlaneRupture":
        surface = _plane(_child(node, "planarSurface"), notes)
    elif importlib.util.find_spec("openquake") is None:
        raise ValueError(
            f"a {_name(node)} is read by the OpenQuake engine, which is not installed; "
            "a singlePlaneRupture needs none"
        )
    else:
        from itagmpe.engine.surfaces import EngineSurface

        surface = EngineSurface(text)
    rupture = Rupture(mag, rake - 360 if 180 < rake <= 360 else rake, hypocentre, surface)
    # A gridded rupture is only its points, which may be far apart.
    if _name(node) != "griddedRupture" and (offset := rupture.hypocentre_offset()) > 2:
        note = f"The rupture's hypocentre is {offset:.1f} km from its fault."
        notes.add(note, "hypocentre", Weight.CHANGES)
    return replace(rupture, notes=tuple(notes))


def _plane(node: ET.Element, notes: Notes) -> Plane:
    top_left, top_right, bottom_left, bottom_right = (_point(_child(node, x)) for x in _CORNERS)
    plane = Plane(top_left, top_right, bottom_left, bottom_right)
    if plane.dips_to_the_left:
        plane = Plane(top_right, top_left, bottom_right, bottom_left)
        notes.add(
            "The plane dips to the left of its top edge, so its left and right corners were "
            "exchanged. The engine would not, and would give rx the wrong sign."
        )
    if plane.skew > 0.1 * max(plane.length, plane.width):
        notes.add(f"The plane is no rectangle: a lower corner is {plane.skew:.1f} km out of place.")
    for name, actual in (("strike", plane.strike), ("dip", plane.dip)):
        try:
            stated = _number(node.get(name), name)
        except ValueError:
            continue  # the engine does not use it
        if abs((stated - actual + 180) % 360 - 180) > 5:
            notes.add(
                f"The plane's {name} is written as {stated:g}°, but its corners give "
                f"{actual:.0f}°. The corners are used, as in the engine."
            )
    return plane


def _name(node: ET.Element) -> str:
    return node.tag.rpartition("}")[2]


def _child(node: ET.Element, name: str) -> ET.Element:
    found = node.findall(f"{{*}}{name}")
    if len(found) != 1:
        raise ValueError(f"{_name(node)} must have one {name}, and has {len(found)}")
    return found[0]


def _number(text: str | None, what: str) -> float:
    if text is None:
        raise ValueError(f"{what} is missing")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{what} is {text.strip()[:40]!r}; it must be a number")
    return number


def _point(node: ET.Element) -> Point:
    lon, lat, depth = (_number(node.get(x), f"the {x} of {_name(node)}") for x in Point._fields)
    point = Point(round(lon, 5), round(lat, 5), depth)  # to a metre, as in the engine
    point.check(_name(node))
    return point
