"""The Dockerfile, the KubeRay manifest and the launcher file agree with each other and the code."""

import json
import re
import shlex
import tomllib
from importlib.metadata import distribution
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.requirements import Requirement

from strikebook.cluster.ray_launcher import NODE_LABEL, QUIET, SYSTEM_CONFIG
from strikebook.sim.config import shipped
from tests.hosts.ray_node import HEAD_PORT, NODE_PORTS, WORKER_PORTS

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
DOCKERFILE = (ROOT / "Dockerfile").read_text()
LAUNCHER = yaml.safe_load((ROOT / "configs/ray-cluster.yaml").read_text())
CLUSTER, *CLAIMS, POLICY = yaml.safe_load_all((ROOT / "configs/kuberay.yaml").read_text())
GROUPS = [CLUSTER["spec"]["headGroupSpec"], *CLUSTER["spec"]["workerGroupSpecs"]]
PODS = [group["template"]["spec"] for group in GROUPS]


def flags_of(command):
    return dict(word[2:].partition("=")[::2] for word in shlex.split(command) if word[:2] == "--")


def kuberay_flags(group):
    return flags_of(" ".join(f"--{key}={value}" for key, value in group["rayStartParams"].items()))


HEADS = [kuberay_flags(GROUPS[0]), flags_of(LAUNCHER["head_start_ray_commands"][-1])]
WORKERS = [*map(kuberay_flags, GROUPS[1:]), flags_of(LAUNCHER["worker_start_ray_commands"][-1])]


def test_all_name_the_locked_version_of_ray_and_a_supported_python():
    version = CLUSTER["spec"]["rayVersion"]
    needs = {need.name: need for need in map(Requirement, PROJECT["project"]["dependencies"])}
    assert version in needs["ray"].specifier
    assert f"ray=={version}" in (ROOT / "requirements.lock").read_text().split()
    assert re.findall(r"ray\[default\]==([\d.]+)", DOCKERFILE) == [version]
    (python,) = re.findall(r"FROM python:([\d.]+)", DOCKERFILE)
    assert f"Programming Language :: Python :: {python}" in PROJECT["project"]["classifiers"]


def test_the_launcher_file_fits_rays_schema():
    schema = distribution("ray").locate_file("ray/autoscaler/ray-schema.json").read_text()
    jsonschema.validate(LAUNCHER, json.loads(schema))


def test_every_node_runs_one_image_that_names_no_registry():
    images = {container["image"] for pod in PODS for container in pod["containers"]}
    assert images == {LAUNCHER["docker"]["image"]} == {"strikebook:local"}


def test_tokens_are_on_and_usage_statistics_off():
    assert CLUSTER["spec"]["authOptions"]["mode"] == LAUNCHER["auth_mode"] == "token"
    settings = dict(re.findall(r"(RAY_\w+)=(\S+)", DOCKERFILE))
    assert settings.pop("RAY_AUTH_MODE") == "token"
    assert settings.items() <= QUIET.items()
    assert settings["RAY_USAGE_STATS_ENABLED"] == "0"
    assert all("disable-usage-stats" in flags for flags in HEADS + WORKERS)


@pytest.mark.parametrize("flags", HEADS)
def test_the_head_keeps_large_batches_out_of_the_object_store(flags):
    key = "max_direct_call_object_size"
    assert json.loads(flags["system-config"])[key] == SYSTEM_CONFIG[key]


def test_the_ports_are_those_of_the_multi_host_test_and_are_open_and_documented():
    ports = {key.replace("_", "-"): port for key, port in (NODE_PORTS | WORKER_PORTS).items()}
    for flags in HEADS + WORKERS:
        assert {key: int(flags[key]) for key in ports} == ports
    assert [int(flags["port"]) for flags in HEADS] == [HEAD_PORT, HEAD_PORT]
    spans = [(rule["port"], rule["endPort"]) for rule in POLICY["spec"]["ingress"][0]["ports"]]
    for port in (HEAD_PORT, *ports.values()):
        assert any(low <= port <= high for low, high in spans)
    for path in ("docs/deployment.md", "configs/ray-cluster.yaml"):
        assert all(f"{low}-{high}" in (ROOT / path).read_text() for low, high in spans)


def test_each_node_has_its_own_label_and_its_own_volume_for_journals():
    (data,) = re.findall(r"^VOLUME (\S+)", DOCKERFILE, re.MULTILINE)
    assert any(option.endswith(f":{data}") for option in LAUNCHER["docker"]["run_options"])
    for number, (group, pod, claim) in enumerate(zip(GROUPS, PODS, CLAIMS, strict=True)):
        (volume,) = pod["volumes"]
        assert group.get("maxReplicas", 1) == 1
        assert group["labels"] == {NODE_LABEL: str(number)}
        assert volume["persistentVolumeClaim"]["claimName"] == claim["metadata"]["name"]
        assert {"name": volume["name"], "mountPath": data} in pod["containers"][0]["volumeMounts"]


def test_the_image_is_given_every_folder_of_the_package():
    kept = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert {path.name for path in (ROOT / "strikebook").iterdir() if path.is_symlink()} < set(kept)


def test_the_files_are_shipped_but_not_offered_as_markets():
    assert "*.yaml" in PROJECT["tool"]["setuptools"]["package-data"]["strikebook.configs"]
    assert set(shipped()) == {path.stem for path in (ROOT / "configs").glob("*.toml")}
