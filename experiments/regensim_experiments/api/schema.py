"""The JSON Schema of specs: pydantic's, widened to every spelling that the loader accepts."""

from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from regensim_experiments.papers.spec import PaperSpec
from regensim_experiments.specs.estimation import EstimationSpec
from regensim_experiments.specs.fields import keyword_schema, spelling_pattern

Schema = dict[str, Any]

_DIALECT = "https://json-schema.org/draft/2020-12/schema"


def _has_key(key: str) -> Schema:
    some_spelling = {"not": {"propertyNames": {"not": {"pattern": spelling_pattern(key)}}}}
    return {"anyOf": [{"required": [key]}, some_spelling]}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def literal_schema(self, schema: Any) -> Schema:
        words = schema["expected"]
        return keyword_schema(*words) if all(isinstance(word, str) for word in words) else {"enum": words}


def _widen(name: str, section: Schema) -> None:
    """Let a section's keys have any letter case, and its optional keys be left empty."""
    required = section.pop("required", [])
    for key, field in section["properties"].items():
        if key not in required and {"type": "null"} not in field.get("anyOf", ()):
            notes = {word: field.pop(word) for word in ("description", "default") if word in field}
            section["properties"][key] = {"anyOf": [field, {"type": "null"}], **notes}
    section["patternProperties"] = {
        spelling_pattern(key): {"$ref": f"#/$defs/{name}/properties/{key}"} for key in section["properties"]
    }
    if required:
        section["allOf"] = [_has_key(key) for key in required]
    else:
        section["type"] = ["object", "null"]


def spec_schema() -> Schema:
    """It checks keys and types. Whether the numbers make a model is left to `regensim validate`."""
    sections = TypeAdapter(EstimationSpec | PaperSpec).json_schema(schema_generator=_Generator)["$defs"]
    for name, section in sections.items():
        if section.get("additionalProperties") is False:
            _widen(name, section)
    return {
        "$schema": _DIALECT,
        "title": "regensim spec",
        "type": "object",
        "if": _has_key("studies"),
        "then": {"$ref": f"#/$defs/{PaperSpec.__name__}"},
        "else": {"$ref": f"#/$defs/{EstimationSpec.__name__}"},
        "$defs": sections,
    }
