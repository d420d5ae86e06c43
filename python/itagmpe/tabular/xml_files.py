"""Opens users' XML."""

import re
from xml.etree import ElementTree as ET


def parse_xml(text: str, where: object) -> ET.Element:
    """The root. Entities are refused, since a few lines of them can expand without end."""
    if "<!ENTITY" in text:
        raise ValueError(f"{where} declares XML entities, which are not read")
    try:
        return ET.fromstring(without_declaration(text))
    except ET.ParseError as error:
        raise ValueError(f"{where} is not well-formed XML: {error}") from None


def without_declaration(text: str) -> str:
    """The text is decoded already, whatever encoding it declares."""
    return re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
