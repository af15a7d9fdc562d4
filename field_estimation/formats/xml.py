"""XML from users, such as KML and GPX.

A document type is refused. Entities can be declared nowhere else, so none is expanded, and no other
file or address is reached. Namespaces are dropped: `<gpxx:Depth>` has the tag "Depth".
"""

from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from field_estimation.errors import InputError
from field_estimation.formats.text import read_text

MAX_BYTES = 50_000_000
MAX_DEPTH = 100
MAX_ELEMENTS = 2_000_000


class Element(ElementTree.Element):
    """An element that knows the `line` on which it starts."""

    __slots__ = ("line",)
    line: int


def read_xml(path: Path, max_bytes: int = MAX_BYTES) -> Element:
    """Return the root of an XML file."""
    return parse_xml(read_text(path, max_bytes), str(path))


def parse_xml(text: str, source: str) -> Element:
    """Return the root of the document in `text`. `source` names it in errors."""
    builder = ElementTree.TreeBuilder(element_factory=Element)
    parser = expat.ParserCreate()
    document = text.lstrip()  # expat allows nothing before the declaration, but editors do
    blank_lines = text.count("\n", 0, len(text) - len(document))
    depth = count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH or count > MAX_ELEMENTS:
            raise InputError(
                f"{source}: more than {MAX_DEPTH} levels deep, or more than {MAX_ELEMENTS:,} "
                "elements. Export only the part that you need."
            )
        plain = {_local(key): value for key, value in attributes.items()}
        element = builder.start(_local(name), plain)
        assert isinstance(element, Element)
        element.line = parser.CurrentLineNumber + blank_lines

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(name))

    def refuse(*_: object) -> None:
        raise InputError(
            f"{source}: it has a <!DOCTYPE>, which could pull in other files and is not read. "
            "Delete that declaration."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    parser.buffer_text = True
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}, line {error.lineno + blank_lines}: not valid XML: "
            f"{expat.ErrorString(error.code)}. If the file was cut short, export it again."
        ) from error
    root = builder.close()
    assert isinstance(root, Element)
    return root


def _local(name: str) -> str:
    return name.rpartition(":")[2]
