"""The experiment file as a JSON Schema, for editors."""

import ast
import inspect
from itertools import pairwise
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema
from pydantic_core.core_schema import ModelSchema

from cosim.experiment.comfort import SEASONS
from cosim.experiment.schema import Experiment

Node = dict[str, Any]


def meanings(table: type[BaseModel]) -> dict[str, str]:
    """Returns the string below each key. Pydantic can read them too, but would in every run."""
    found = {}
    for owner in reversed(table.__mro__[: table.__mro__.index(BaseModel)]):
        (definition,) = ast.parse(inspect.getsource(owner)).body
        for pair in pairwise(ast.iter_child_nodes(definition)):
            match pair:
                case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    found[key] = " ".join(text.split())
    return found


class _WithMeanings(GenerateJsonSchema):
    def model_schema(self, schema: ModelSchema) -> Node:
        node, table = super().model_schema(schema), schema["cls"]
        for key, text in meanings(table).items():
            node["properties"][table.model_fields[key].alias or key]["description"] = text
        return node


def json_schema(defaults: Node) -> Node:
    """Returns the JSON Schema. `defaults` are those of the Modelica package, by table."""
    schema = Experiment.model_json_schema(mode="validation", schema_generator=_WithMeanings)
    definitions = schema.pop("$defs")

    def resolved(node: Any, given: Any) -> Any:
        if isinstance(node, list):
            return [resolved(item, None) for item in node]
        if not isinstance(node, dict):
            return node
        node = definitions.get(node.get("$ref", "").rpartition("/")[2], {}) | node
        # TOML has no null.
        options = [option for option in node.get("anyOf", ()) if option != {"type": "null"}]
        if len(options) == 1:
            return resolved(options[0] | {k: v for k, v in node.items() if k != "anyOf"}, given)
        node = {k: v for k, v in node.items() if k not in ("$ref", "title") and v is not None}
        if "pattern" in node:
            node.pop("default", None)  # it is in seconds
        result = {key: resolved(value, None) for key, value in node.items() if key != "properties"}
        if "properties" not in node:
            return result | ({} if given is None else {"default": given})
        inner = given or {}
        required = [key for key in node.get("required", ()) if key not in inner]
        properties = {
            key: resolved(value, inner.get(key)) for key, value in node["properties"].items()
        }
        return result | {"properties": properties, "required": required}

    body = resolved(schema, {**defaults, "comfort": SEASONS})
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "cosim experiment",
        **body,
    }
