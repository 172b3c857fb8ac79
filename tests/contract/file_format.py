"""The promises of the project file, by place in the file, so that a class may be renamed."""

from typing import Any

from contract.comparing import Promises
from ullage.plant.record import LARGEST_NUMBER
from ullage.project import limits
from ullage.project.schema import json_schema

_TYPES = {"string": "str", "number": "float", "integer": "int", "boolean": "bool", "null": "None"}
_LIMITS = {
    "ge": ("lowest", False),
    "gt": ("lowest", True),
    "le": ("highest", False),
    "lt": ("highest", True),
    "minimum": ("lowest", False),
    "exclusiveMinimum": ("lowest", True),
    "minLength": ("lowest", False),
    "minItems": ("lowest", False),
    "maximum": ("highest", False),
    "exclusiveMaximum": ("highest", True),
    "maxLength": ("highest", False),
    "maxItems": ("highest", False),
}


def schema_promises(place: str, schema: dict[str, Any]) -> Promises:
    found: Promises = {}

    def visit(place: str, node: dict[str, Any]) -> None:
        facts = found.setdefault(place, {})
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]] | node
        for branch in (*node.get("anyOf", ()), *node.get("oneOf", ())):
            # The alternatives for each kind of study are titled with the kind.
            visit(f"{place}/{branch['title']}" if "title" in branch else place, branch)
        if accepted := _accepted(node):
            facts["accepts"] = sorted({*facts.get("accepts", ()), *accepted})
        facts |= {fact: [node[key], is_open] for key, (fact, is_open) in _LIMITS.items() if key in node}
        facts |= {key: node[key] for key in ("unit", "format", "pattern") if key in node}
        # A default that is a whole object is made of the defaults of its fields.
        facts |= {"default": node["default"]} if "default" in node and "properties" not in node else {}
        facts |= {"refers to": sorted(node["refers"])} if "refers" in node else {}
        facts |= {"heading": node["title"]} if "description" in node and "title" in node else {}
        for name, field in node.get("properties", {}).items():
            # A result's inputs are the project's own measures, plant and study over again.
            visit(f"{place}/{name}", {} if place.endswith("/inputs") else field)
            found[f"{place}/{name}"] |= {"required": True} if name in node.get("required", ()) else {}
        for position, item in enumerate(node.get("prefixItems", ())):
            visit(f"{place}/{position}", item)
        for key in ("items", "additionalProperties"):
            if isinstance(node.get(key), dict):
                visit(f"{place}/*", node[key])

    visit(place, schema)
    return found


def _accepted(node: dict[str, Any]) -> list[str]:
    values = [node["const"]] if "const" in node else node.get("enum", ())
    if values:
        return [f"{type(value).__name__}={value}" for value in values]
    return [_TYPES.get(node["type"], node["type"])] if "type" in node else []


def promises() -> Promises:
    sizes = {name: value for name, value in vars(limits).items() if name.isupper()}
    return schema_promises("file", json_schema()) | {
        f"limit {name}": {"highest": [size, False]}
        for name, size in (sizes | {"LARGEST_NUMBER": LARGEST_NUMBER}).items()
    }
