"""What makes a job rerun: its parameters and the code that it imports."""

import re

import pytest

from cardioclust.core.errors import InputError
from cardioclust.core.locations import PACKAGE, workflow_root
from cardioclust.pipeline.config import parse_config
from cardioclust.pipeline.digest import dependencies
from cardioclust.pipeline.plan import Plan
from cardioclust.studies import NAMES, load_study


def hrv_plan(folder, **hrv):
    config = {"studies": ["hrv"], "batches": 8, "datasets": {"own": {"folder": str(folder)}}}
    return Plan(parse_config(config | {"hrv": hrv}), folder)


def jobs(folder):
    plan = hrv_plan(folder, datasets=["own"])
    return {batch.number: plan.batch_jobs(batch) for batch in plan.batches}


def test_adding_or_editing_a_record_changes_one_batch(tmp_path):
    (tmp_path / "first.txt").write_text("800\n")
    for step in range(40):
        before = jobs(tmp_path)
        (tmp_path / f"{step % 30}.txt").write_text("800\n" * (step + 1))
        assert sum(job != before.get(number) for number, job in jobs(tmp_path).items()) == 1


def test_a_pool_holds_those_of_its_datasets_that_are_run(tmp_path):
    pools = {"nsr2db-chf2db": [], "both": ["nsr2db", "chf2db", "nsrdb"]}

    def cohorts(*datasets):
        plan = hrv_plan(tmp_path, datasets=datasets, pools=pools)
        return {cohort.name: cohort.datasets for cohort in plan.cohorts}

    assert cohorts("nsr2db", "actes", "chf2db") == {
        "both": ("nsr2db", "chf2db"),
        "actes": ("actes",),
    }
    assert cohorts("chf2db") == {"chf2db": ("chf2db",)}


def test_simulated_and_real_records_are_never_pooled(tmp_path):
    mixed = ["nsrdb", *parse_config({}).hrv.datasets]
    with pytest.raises(InputError, match="simulated and real"):
        hrv_plan(tmp_path, datasets=mixed, pools={"mixed": mixed})


@pytest.mark.parametrize("study", NAMES)
def test_analysis_depends_on_no_figure_code_and_no_other_study(study):
    steps = [f"cardioclust.{layer}" for layer in ("pipeline.records", "pipeline.cohort")]
    steps += [f"cardioclust.studies.{study}.{step}" for step in ("record", "cohort")]
    used = [p.relative_to(PACKAGE) for p in dependencies(*steps) if p.is_relative_to(PACKAGE)]
    assert {path.parts[1] for path in used if len(path.parts) > 2} & set(NAMES) == {study}
    assert not [path for path in used if "figure" in str(path) or "plotting" in str(path)]


def test_the_digest_follows_every_import_that_import_linter_sees():
    import grimp

    graph = grimp.build_graph("cardioclust", cache_dir=None)
    for entry in (f"cardioclust.studies.{study}.record" for study in NAMES):
        seen = {path.with_suffix("") for path in dependencies(entry)}
        for module in graph.find_upstream_modules(entry):
            stem = PACKAGE.joinpath(*module.split(".")[1:])
            assert {stem, stem / "__init__"} & seen, module


def test_no_two_studies_give_their_simulations_one_name():
    names = [name for study in NAMES for name in load_study(study).simulations]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("study", NAMES)
def test_every_study_has_the_modules_that_the_manual_lists(study):
    manual = (workflow_root() / "docs/architecture.md").read_text(encoding="utf-8")
    table = manual.partition("## A study")[2].partition("## A run")[0]
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*\|", table, re.M)))
    present = {path.stem for path in (PACKAGE / "studies" / study).iterdir()}
    assert present - {"__pycache__", "model", "comparison"} == set(listed)
