"""Check a Kubernetes manifest against a CustomResourceDefinition, without a cluster.

    python scripts/check_manifest.py ray.io_rayjobs.yaml examples/kubernetes/rayjob.yaml

KubeRay has that file in ray-operator/config/crd/bases. A field that the schema does not name is a
fault, since the API server would prune it. Rules written in CEL, and those of the operator's own
code, are not checked.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft4Validator

Schema = dict[str, Any]

# A definition leaves a resource's own metadata to the API server. These are what a user may set.
_TEXT = {"type": "string"}
_TEXTS = {"type": "object", "additionalProperties": _TEXT}
_METADATA = {
    "type": "object",
    "properties": {
        "name": _TEXT,
        "generateName": _TEXT,
        "namespace": _TEXT,
        "labels": _TEXTS,
        "annotations": _TEXTS,
        "finalizers": {"type": "array", "items": _TEXT},
        "ownerReferences": {"type": "array"},
    },
    "anyOf": [{"required": ["name"]}, {"required": ["generateName"]}],
}


def closed(schema: Schema) -> Schema:
    """As plain JSON Schema, in which an object may have only the fields that it names."""
    result = dict(schema)
    if "properties" in schema:
        result["properties"] = {name: closed(own) for name, own in schema["properties"].items()}
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            result[key] = closed(schema[key])
    if schema.get("type") == "object" and not schema.get("x-kubernetes-preserve-unknown-fields"):
        result.setdefault("additionalProperties", False)
    if schema.get("x-kubernetes-int-or-string"):
        result["type"] = ["integer", "string"]
    if schema.get("nullable") and "type" in schema:
        result["type"] = [schema["type"], "null"]
    return result


def faults(definition: Schema, resource: Any) -> Iterator[str]:
    group, kind = definition["spec"]["group"], definition["spec"]["names"]["kind"]
    schemas = {
        f"{group}/{version['name']}": version["schema"]["openAPIV3Schema"]
        for version in definition["spec"]["versions"]
        if version["served"]
    }
    if not isinstance(resource, dict) or resource.get("kind") != kind:
        yield f"$.kind: must be {kind}"
    elif resource.get("apiVersion") not in [*schemas]:
        yield f"$.apiVersion: must be {' or '.join(schemas)}"
    else:
        schema = schemas[resource["apiVersion"]]
        common = {"apiVersion": _TEXT, "kind": _TEXT, "metadata": _METADATA}
        schema = schema | {
            "properties": schema.get("properties", {}) | common,
            "required": [*schema.get("required", []), "metadata"],
        }
        for error in Draft4Validator(closed(schema)).iter_errors(resource):
            yield f"{error.json_path}: {error.message}"


def read(path: Path) -> Any:
    try:
        return yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        sys.exit(f"{path} cannot be read as one YAML document: {error}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("crd_file", type=Path)
    parser.add_argument("manifest", type=Path)
    arguments = parser.parse_args()
    definition = read(arguments.crd_file)
    if not isinstance(definition, dict) or definition.get("kind") != "CustomResourceDefinition":
        sys.exit(f"{arguments.crd_file} is not a CustomResourceDefinition")
    if found := sorted(faults(definition, read(arguments.manifest))):
        sys.exit("\n".join(f"{arguments.manifest}: {fault}" for fault in found))
    print(f"{arguments.manifest} is a valid {definition['spec']['names']['kind']}")


if __name__ == "__main__":
    main()
