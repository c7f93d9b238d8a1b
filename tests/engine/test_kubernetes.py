"""The example for Kubernetes and the checker of manifests, as far as they go without a cluster."""

import re
import runpy
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
CHECKER = ROOT / "scripts/check_manifest.py"
faults = runpy.run_path(str(CHECKER))["faults"]
JOB = yaml.safe_load((ROOT / "examples/kubernetes/rayjob.yaml").read_text())["spec"]

DEFINITION = """
kind: CustomResourceDefinition
spec:
  group: example.org
  names: {kind: Fleet}
  versions:
    - {name: v0, served: false, schema: {openAPIV3Schema: {type: object}}}
    - name: v1
      served: true
      schema:
        openAPIV3Schema:
          type: object
          properties:
            metadata: {type: object}
            spec:
              type: object
              required: [size]
              properties:
                size: {type: integer}
                port: {x-kubernetes-int-or-string: true}
                since: {type: string, nullable: true}
                notes: {type: object, x-kubernetes-preserve-unknown-fields: true}
                vans:
                  type: array
                  items: {type: object, properties: {seats: {type: integer}}}
                depots:
                  type: object
                  additionalProperties: {type: object, properties: {town: {type: string}}}
"""
FLEET = """
apiVersion: example.org/v1
kind: Fleet
metadata: {name: a, labels: {any: text}}
spec:
  size: 2
  port: http
  since: null
  notes: {whatever: [1]}
  vans: [{seats: 3}]
  depots: {north: {town: Basel}}
"""


@pytest.mark.parametrize(
    ("right", "wrong", "place", "words"),
    [
        ("port:", "prot:", "$.spec", "'prot' was unexpected"),
        ("seats", "seat", "$.spec.vans[0]", "'seat' was unexpected"),
        ("town", "twon", "$.spec.depots.north", "'twon' was unexpected"),
        ("labels", "lables", "$.metadata", "'lables' was unexpected"),
        ("spec:", "specs:", "$", "'specs' was unexpected"),
        ("size: 2", "size: '2'", "$.spec.size", "not of type 'integer'"),
        ("http", "1.5", "$.spec.port", "not of type 'integer', 'string'"),
        ("size: 2", "", "$.spec", "'size' is a required property"),
        ("Fleet", "Fleets", "$.kind", "must be Fleet"),
        ("/v1", "/v0", "$.apiVersion", "must be example.org/v1"),
    ],
)
def test_the_checker_names_a_fault_and_its_place(right, wrong, place, words):
    (fault,) = faults(yaml.safe_load(DEFINITION), yaml.safe_load(FLEET.replace(right, wrong)))
    assert fault.startswith(f"{place}: ")
    assert words in fault


@pytest.mark.parametrize(
    ("definition", "manifest", "status", "words"),
    [
        (DEFINITION, FLEET, 0, "is a valid Fleet"),
        (DEFINITION, FLEET.replace("seats", "seat"), 1, "'seat' was unexpected"),
        (DEFINITION, f"{FLEET}---{FLEET}", 1, "cannot be read as one YAML document"),
        (FLEET, DEFINITION, 1, "is not a CustomResourceDefinition"),
    ],
    ids=["valid", "misspelt", "two documents", "swapped"],
)
def test_the_checkers_status(tmp_path, definition, manifest, status, words):
    (tmp_path / "crd.yaml").write_text(definition)
    (tmp_path / "fleet.yaml").write_text(manifest)
    arguments = [sys.executable, CHECKER, "crd.yaml", "fleet.yaml"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status
    assert words in (done.stderr if status else done.stdout)


def test_the_entrypoint_plans_a_sweep_without_benchmark_files(command, tmp_path):
    program, *arguments = shlex.split(JOB["entrypoint"])
    (out,) = (word for word in arguments if "://" in word)
    assert (program, out.startswith("out=s3://")) == ("locant", True)
    arguments[arguments.index(out)] = "out=local"
    planned = command(*arguments, "--dry-run", LOCANT_DATA="", LOCANT_CACHE=str(tmp_path / "cache"))
    assert re.match(r"([1-9]\d*) runs: 0 done in local, \1 to do", planned.stdout)


def test_the_manifest_names_the_ray_of_the_image():
    pins = (ROOT / "constraints.txt").read_text().splitlines()
    assert f"ray=={JOB['rayClusterSpec']['rayVersion']}" in pins


def test_a_retry_starts_after_the_last_driver_has_ended():
    head = JOB["rayClusterSpec"]["headGroupSpec"]["template"]["spec"]
    ((program, seconds),) = (container["command"] for container in head["initContainers"])
    assert program == "sleep"
    assert int(seconds) >= head["terminationGracePeriodSeconds"]


def test_the_image_copies_what_exists_and_all_of_the_package():
    lines = (ROOT / "examples/kubernetes/Dockerfile").read_text().splitlines()
    sources = {word for line in lines if line.startswith("COPY ") for word in line.split()[1:-1]}
    assert [source for source in sources if not (ROOT / source).exists()] == []
    let_in = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert sources == set(let_in)
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    folders = settings["tool"]["setuptools"]["package-dir"].values()
    assert {*folders, settings["project"]["readme"]} <= sources
