"""Reading `.osm` XML as a stream."""

from collections.abc import Iterable
from xml.parsers import expat

from engine.geo.mapdata.elements import Collector, Element


def collect_xml(chunks: Iterable[bytes], into: Collector, encoding: str | None) -> None:
    """Collect every element. An `encoding` overrides the one that the file declares."""
    handler = _Handler()
    parser = expat.ParserCreate(encoding)
    parser.StartElementHandler = handler.start
    parser.EndElementHandler = handler.end
    parser.EntityDeclHandler = _refuse_entity
    for chunk in chunks:
        parser.Parse(chunk, False)
        into.add(handler.finished)
        handler.finished.clear()
    parser.Parse(b"", True)
    into.add(handler.finished)


def _refuse_entity(*_: object) -> None:
    raise ValueError("it declares XML entities")


class _Handler:
    def __init__(self) -> None:
        self.in_map = False
        self.element: Element | None = None
        self.finished: list[Element] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if not self.in_map and name != "osm":
            raise ValueError(f"it starts with <{name[:30]}>, not <osm>")
        self.in_map = True
        if name in ("node", "way", "relation"):
            deleted = attributes.get("action") == "delete" or attributes.get("visible") == "false"
            self.element = None if deleted else _element(name, attributes)
        elif self.element is None:
            return
        elif name == "tag":
            self.element["tags"][attributes["k"]] = attributes["v"]
        elif name == "nd" and "ref" in attributes:
            self.element["nodes"].append(int(attributes["ref"]))
        elif name == "member":
            self.element["members"].append({**attributes, "ref": int(attributes["ref"])})

    def end(self, name: str) -> None:
        if self.element is not None and name == self.element["type"]:
            self.finished.append(self.element)
            self.element = None


def _element(kind: str, attributes: dict[str, str]) -> Element:
    element = {"type": kind, "id": int(attributes["id"]), "tags": {}, "nodes": [], "members": []}
    if kind == "node":
        return {**element, "lon": float(attributes["lon"]), "lat": float(attributes["lat"])}
    return element
