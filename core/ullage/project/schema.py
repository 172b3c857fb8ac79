"""The JSON Schema of a project file, generated from the models that read it."""

from typing import Any

from pydantic.json_schema import models_json_schema

from ullage.plant.measures import Measures
from ullage.plant.plant import Plant
from ullage.project.format import FORMAT, FORMAT_VERSION, SavedProject
from ullage.studies import KIND_NAMES, study_kind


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

    def definition(reference: dict[str, Any]) -> dict[str, Any]:
        return definitions[reference["$ref"].rpartition("/")[2]]

    for kind in kinds:
        study = definition(refer[kind.data])
        study["properties"]["kind"] = {"const": kind.name}
        study["required"] = ["kind", *study.get("required", ())]
    any_study = {"oneOf": [refer[kind.data] for kind in kinds]}
    parts = definition(refer[SavedProject])["properties"]
    parts |= {
        "format": {"const": FORMAT},
        "format_version": {"const": FORMAT_VERSION},
        "measures": refer[Measures],
        "plant": refer[Plant],
        "studies": {"type": "array", "items": any_study},
    }
    result = definition(parts["results"]["items"])["properties"]
    result["plan"] = {"anyOf": [*(refer[kind.plan] for kind in kinds), {"type": "null"}]}
    definition(result["inputs"])["properties"] = {
        "measures": refer[Measures],
        "plant": refer[Plant],
        "study": any_study,
    }
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Ullage project"}
    return head | refer[SavedProject] | schema
