"""The JSON Schema of a project file, generated from the models that read it."""

from typing import Any

from pydantic.json_schema import models_json_schema

from ullage.plant.measures import Measures
from ullage.plant.plant import Plant
from ullage.project.format import FORMAT, FORMAT_VERSION, SavedProject
from ullage.studies import KIND_NAMES, study_kind

_LIMITS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_FOR_THE_WINDOW = ("owner", "spread", "moment", "at_most", "studies", "advanced", "hidden")


def _published(field: dict[str, Any]) -> dict[str, Any]:
    """Pydantic leaves the limits of a number that has a validator under names that no schema reader knows."""
    kept = {_LIMITS.get(key, key): value for key, value in field.items() if key not in _FOR_THE_WINDOW}
    return kept | ({"anyOf": list(map(_published, field["anyOf"]))} if "anyOf" in field else {})


def json_schema() -> dict[str, Any]:
    """It holds types and limits. That ids are unique and references hold is beyond what a schema can say."""
    kinds = [study_kind(name) for name in KIND_NAMES]
    models: list[Any] = [
        SavedProject,
        Measures,
        Plant,
        *(each for kind in kinds for each in (kind.data, kind.plan)),
    ]
    found, schema = models_json_schema([(model, "validation") for model in dict.fromkeys(models)])
    refer = {model: reference for (model, _), reference in found.items()}
    definitions = schema["$defs"]
    for each in definitions.values():
        # A class's name and docstring are for those who read the code.
        each.pop("description", None)
        each.pop("title")
        each["properties"] = {name: _published(about) for name, about in each.get("properties", {}).items()}

    def definition(reference: dict[str, Any]) -> dict[str, Any]:
        return definitions[reference["$ref"].rpartition("/")[2]]

    for kind in kinds:
        study = definition(refer[kind.data])
        study["properties"]["kind"] = {"const": kind.name}
        study["required"] = ["kind", *study.get("required", ())]
    any_study = {"oneOf": [{"title": kind.name} | refer[kind.data] for kind in kinds]}
    parts = definition(refer[SavedProject])["properties"]
    parts |= {
        "format": {"const": FORMAT},
        "format_version": {"enum": list(range(1, FORMAT_VERSION + 1))},
        "measures": refer[Measures],
        "plant": refer[Plant],
        "studies": {"type": "array", "items": any_study},
    }
    result = definition(parts["results"]["items"])["properties"]
    result["plan"] = {
        "anyOf": [*({"title": kind.name} | refer[kind.plan] for kind in kinds), {"type": "null"}]
    }
    definition(result["inputs"])["properties"] = {
        "measures": refer[Measures],
        "plant": refer[Plant],
        "study": any_study,
    }
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Ullage project"}
    return head | refer[SavedProject] | schema
