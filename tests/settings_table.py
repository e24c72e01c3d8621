"""The tables of docs/settings.md. To write them anew: python -m tests.settings_table"""

import json
import re

from engine.model.settings import DEFAULT_OPTIONS, HUGE, Option, Settings, about
from tests.command import ROOT

PAGE = ROOT / "docs" / "settings.md"


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def allowed(schema):
    if "anyOf" in schema:
        return " or ".join(map(allowed, schema["anyOf"]))
    if "enum" in schema:
        return ", ".join(f"`{word}`" for word in schema["enum"])
    if "$ref" in schema:
        return "a position"
    if schema["type"] in ("number", "integer"):
        whole, most = "whole, " * (schema["type"] == "integer"), schema["maximum"]
        if "exclusiveMinimum" in schema:
            return f"above {schema['exclusiveMinimum']:g}"
        return f"{whole}from {schema['minimum']:g}" + f" to {most:,.0f}" * (most < HUGE)
    if schema["type"] == "array":
        return f"a list of {'' if 'minItems' in schema else 'up to '}{schema['maxItems']}"
    return "`null`" if schema["type"] == "null" else f"up to {schema['maxLength']} characters"


def text(value):
    return f"{value:g}" if type(value) is float else json.dumps(value).strip('"')


def tables():
    schemas = Settings.model_json_schema()["properties"]
    settings = [
        (
            f"`{key}`",
            "below" if isinstance(default, tuple) else f"`{text(default)}`",
            about(key).unit.replace("¤", "currency"),
            allowed(schemas[key]),
            f"{about(key).label}. {about(key).help}".replace("Empty:", "`null`:"),
        )
        for key, default in Settings()
    ]
    hours = [(hour, weight) for hour, weight in enumerate(Settings().hourly_profile) if weight]
    options = [[text(value) for _, value in option] for option in DEFAULT_OPTIONS]
    return [
        markdown(["Key", "Default", "Unit", "Allowed", "Meaning"], settings),
        markdown([f"`{key}`" for key in Option.model_fields], options),
        markdown(["Hour", *(str(h) for h, _ in hours)], [["Weight", *(text(w) for _, w in hours)]]),
    ]


def page_as_declared():
    """The page, with its first tables replaced by those that the declaration gives."""
    fresh = tables()
    page = PAGE.read_text(encoding="utf-8")
    return re.sub(r"(?m)(^\|.*\n)+", lambda _: fresh.pop(0), page, count=len(fresh))


if __name__ == "__main__":
    PAGE.write_text(page_as_declared(), encoding="utf-8")
