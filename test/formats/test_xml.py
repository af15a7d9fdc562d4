import pytest

from field_estimation.errors import InputError
from field_estimation.formats import xml
from field_estimation.formats.xml import parse_xml, read_xml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_namespaces_are_dropped_and_lines_are_kept(tmp_path, encoding):
    text = (
        '\n<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="urn:a">\n'
        '<x:Depth x:unit="°">3 &amp; 4</x:Depth></gpx>'
    )
    (tmp_path / "a.gpx").write_text(text, encoding=encoding)
    root = read_xml(tmp_path / "a.gpx")
    depth = root.find("Depth")
    assert (root.tag, depth.text, depth.get("unit"), depth.line) == ("gpx", "3 & 4", "°", 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ('<!DOCTYPE a SYSTEM "other.dtd"><a/>', "DOCTYPE"),
        ("<a>&b;</a>", "undefined entity"),
        ("<a>\n<b>", "line 2: not valid XML"),
        ("", "not valid XML"),
        ("<a>" * 101, "levels deep"),
        ("<a>" + "<b/>" * 200, "elements"),
    ],
)
def test_refusals(text, cause, monkeypatch):
    monkeypatch.setattr(xml, "MAX_ELEMENTS", 150)
    with pytest.raises(InputError, match=cause):
        parse_xml(text, "a.kml")
