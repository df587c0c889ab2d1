"""constraints.txt holds the versions; every other list of dependencies follows it."""

import tomllib
from importlib.metadata import distributions, requires, version

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

from cardioclust import __version__
from cardioclust.core.locations import workflow_root

ROOT = workflow_root()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def exact_pins(lines):
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): pinned for name, pinned in pairs}


PINS = exact_pins((ROOT / "constraints.txt").read_text().splitlines())
DIRECT = [Requirement(line) for line in PROJECT["dependencies"]]


def test_each_dependency_has_a_floor_and_admits_its_pin():
    extras = [
        Requirement(line) for extra in PROJECT["optional-dependencies"].values() for line in extra
    ]
    for requirement in DIRECT + extras:
        assert ">=" in {part.operator for part in requirement.specifier}, requirement
        assert PINS[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_the_jobs_conda_environment_holds_the_direct_dependencies_at_their_pins():
    listed = yaml.safe_load((ROOT / "workflow/envs/jobs.yaml").read_text())["dependencies"]
    names = [canonicalize_name(requirement.name) for requirement in DIRECT]
    assert exact_pins(listed[-1]["pip"]) == {name: PINS[name] for name in names}


def test_every_pin_installs_on_the_oldest_python_that_the_package_admits():
    oldest = PROJECT["requires-python"].removeprefix(">=") + ".0"
    for package in distributions():
        if (
            canonicalize_name(package.name) in PINS
            and version(package.name) == PINS[canonicalize_name(package.name)]
        ):
            assert oldest in SpecifierSet(package.metadata.get("Requires-Python", "")), package.name


def test_whatever_a_pinned_package_needs_is_pinned_too():
    installed = {canonicalize_name(package.name) for package in distributions()}
    for package in PINS.keys() & installed - {"tftb"}:  # see the Makefile
        assert Version(version(package)).public == Version(PINS[package]).public
        for needed in map(Requirement, requires(package) or []):
            if not needed.marker or needed.marker.evaluate({"extra": ""}):
                assert PINS[canonicalize_name(needed.name)] in needed.specifier, (package, needed)


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__
