"""The experiment file as a JSON Schema, for editors."""

from typing import Any

from cosim.experiment.schema import Experiment
from cosim.experiment.tables import SEASONS

Node = dict[str, Any]


def json_schema(defaults: Node) -> Node:
    """`defaults` are those of the Modelica package, by table."""
    schema = Experiment.model_json_schema(mode="validation")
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
