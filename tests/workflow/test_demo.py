"""The whole workflow, on the demo's datasets. It runs once, and is killed four times on the way.

The searches are shorter and the figures smaller than the demo's, whose values `make verify` checks.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from contextlib import chdir
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config
from threadpoolctl import threadpool_limits

from cardioclust.core.locations import workflow_root
from cardioclust.pipeline.config import parse_config
from cardioclust.pipeline.direct import run_steps
from cardioclust.pipeline.generate import generate_dataset
from cardioclust.pipeline.plan import Plan

pytestmark = pytest.mark.xdist_group("demo")
WORKFLOW = ("--configfile", "config.yaml", "--snakefile", workflow_root() / "Snakefile")
CONFIG = {
    "figures": {"dpi": 50, "max_records": 1},
    "rhythms": {"folds": 2, "random_starts": 0, "selection_resamples": 1},
    "followup": {"test_seeds": 1, "bootstrap_resamples": 5},
}
# Written out, not imported: other programs rely on these.
PROMISED = {
    "beats": {
        "strips": "record,method,start_s,k,silhouette,abnormal",
        "beats": "record,time_s,cluster",
    },
    "rhythms": {"windows": "record,method,start_s,label,score,predicted"},
    "states": {
        "states": "record,method,time_s,state",
        "fiducials": "record,r_s,qrs_onset_s,t_end_s",
    },
    "hrv": {
        "changepoints": "record,method,series,time_s",
        "segments": "record,method,start_s,end_s,rr_ms,log_lf,log_hf,cluster",
    },
    "followup": {
        "trajectories": "record,method,step,axis1,axis2",
        "clusters": "record,method,cluster",
    },
}
PAPER_ITEMS = {
    "beats": {"Tables 1 and 2"},
    "rhythms": {"Table 1", "Fig. 4", "Fig. 5", "Fig. 7", "Fig. 8", "Fig. 9", "Fig. 10"},
    "states": {"Table I", "Fig. 1", "Fig. 3", "Fig. 4", "Fig. 5"},
    "hrv": {"Table 1", "Fig. 2", "Fig. 3", "Fig. 4"},
    "followup": {f"Fig. {number}" for number in range(2, 10)},
}


@pytest.fixture(scope="module")
def demo(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    (folder / "config.yaml").write_text(json.dumps(CONFIG))
    command = [sys.executable, "-m", "snakemake", *WORKFLOW, "--cores", "2"]
    for step in ("generate", r"\w+_records", r"\w+_cohort_\w+", r"\w+_figures_\w+"):
        with subprocess.Popen(
            command, cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True
        ) as process:
            assert any(re.match(rf"(local)?rule {step}:", line) for line in process.stderr)
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1.5)
            os.killpg(process.pid, signal.SIGKILL)
    run("snakemake", *command[3:], cwd=folder)
    return folder


def run_in_this_process():
    """What the rules run, one step after another and undisturbed, in the current folder."""
    config = yaml.safe_load((workflow_root() / "config/config.yaml").read_text(encoding="utf-8"))
    update_config(config, CONFIG)
    plan = Plan(parse_config(config), Path.cwd())
    for name, generator in plan.datasets.generated.items():
        generate_dataset(generator, plan.config.seed, *plan.datasets.manifest(name))
    run_steps(plan, print)


def planned_rules(run, folder, *arguments):
    output = run("snakemake", *WORKFLOW, "--dry-run", *arguments, cwd=folder)
    return set(re.findall(r"^(?:local)?rule (\w+):", output, re.M))


@pytest.mark.parametrize("study", PROMISED)
def test_each_study_writes_its_promised_tables_by_both_methods(demo, study):
    folder = min((demo / "results" / study).glob("simulated*"))
    tables = PROMISED[study] | {"silhouette": "record,method,k,silhouette,chosen"}
    for name, columns in tables.items():
        table = pd.read_csv(folder / f"{name}.csv")
        assert ",".join(table.columns).startswith(columns)
        assert len(table)
        if "method" in table and name != "silhouette":
            assert {"paper", "improved"} <= set(table.method)
    assert pd.read_csv(demo / "results/skipped.csv").empty


def test_claims_have_verdicts_and_say_when_they_are_simulated(demo):
    claims = pd.read_csv(demo / "results/claims.csv")
    assert ",".join(claims).startswith("study,claim,published,measured,dataset,simulated,verdict")
    assert set(claims.study) == set(PROMISED)
    assert set(claims.verdict) <= {"holds", "differs", "untestable"}
    assert (claims.simulated == (claims.dataset != "sleepecg")).all()


def test_the_index_leads_from_each_papers_figures_to_their_files(demo):
    index = pd.read_csv(demo / "results/figures.csv")
    for study, items in PAPER_ITEMS.items():
        assert items <= set(index[index.study == study]["item"])
    for row in index.itertuples():
        assert (demo / "results" / row.png).read_bytes().startswith(b"\x89PNG")
        assert (demo / "results" / row.pdf).read_bytes().startswith(b"%PDF")
        assert row.caption.startswith("Simulated") == (row.dataset != "sleepecg")


@pytest.mark.parametrize("name", ["report", *PROMISED])
def test_a_page_needs_no_network_and_its_links_lead_somewhere(demo, name):
    page = (demo / f"results/{name}.html").read_text(encoding="utf-8")
    assert all(source.startswith("data:") for source in re.findall(r'src="([^"]{5})', page))
    for link in set(re.findall(r'<a [^>]*?href="([^"]*)"', page)):
        file, _, anchor = link.partition("#")
        target = demo / "results" / (unquote(file) or f"{name}.html")
        assert target.is_file(), link
        assert not anchor or f'id="{anchor}"' in target.read_text(encoding="utf-8"), link


def test_provenance_has_versions_seeds_and_checksums(demo):
    provenance = json.loads((demo / "results/provenance.json").read_text(encoding="utf-8"))
    assert provenance["versions"]["pandas"] == pd.__version__
    ((record, entry),) = provenance["inputs"]["sleepecg"].items()
    assert record in provenance["seeds"]["records"]
    assert [len(checksum) for checksum in entry["sha256"].values()] == [64, 64]


def test_a_second_run_does_nothing(run, demo):
    assert not planned_rules(run, demo)


def test_an_hrv_setting_reruns_only_hrv_and_the_report(run, demo):
    rules = planned_rules(run, demo, "--config", "hrv={improved: {shortest_segment_s: 90}}")
    assert "hrv_records" in rules
    assert {r for r in rules if not r.startswith("hrv_")} == {"figure_index", "write_report", "all"}


def test_restyling_recomputes_nothing(run, demo):
    rules = planned_rules(run, demo, "--config", "figures={dpi: 100}")
    assert {r for r in rules if "_figures_" not in r} == {"figure_index", "write_report", "all"}


def test_snakemakes_own_report_builds(run, demo):
    run("snakemake", *WORKFLOW, "--report", "snakemake-report.zip", cwd=demo)
    with zipfile.ZipFile(demo / "snakemake-report.zip") as report:
        drawn = [name for name in report.namelist() if name.endswith(".png")]
    assert len(drawn) == len(pd.read_csv(demo / "results/figures.csv"))


def test_two_cores_and_several_kills_give_the_bytes_of_one_process(demo, published, tmp_path):
    with chdir(tmp_path), threadpool_limits(1):
        run_in_this_process()
    ours, theirs = published(tmp_path), published(demo)
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []


def test_every_rule_says_what_it_computes(run, tmp_path):
    listed = run("snakemake", *WORKFLOW[2:], "--list-rules", "--quiet", cwd=tmp_path)
    rules = dict(re.findall(r"^(\w+)(?: \((.+)\))?$", listed, re.M))
    assert "FDpV" in rules["hrv_records"] and "DTW" in rules["followup_cohort_simulated_devices"]
    assert all(rules.values())


def test_verify_passes_until_an_algorithm_changes(run, tmp_path):
    clone = tmp_path / "clone"
    for name in ("src", "workflow", "config", "profiles", "resources"):
        shutil.copytree(
            workflow_root() / name,
            clone / name,
            ignore=shutil.ignore_patterns("physionet") if name == "resources" else None,
        )
    shutil.copy(workflow_root() / "Snakefile", clone)
    verify = ("snakemake", "--cores", 1, "verify", "--config", "studies=[hrv]")
    options = {"cwd": clone, "env": {"PYTHONPATH": str(clone / "src")}}
    run("snakemake", "--cores", 1, "expected", "--config", "studies=[hrv]", **options)
    shutil.copy(clone / "results/expected.json", clone / "resources/expected/demo.json")
    assert "values are as expected" in run(*verify, **options)
    page = clone / "results/report.html"
    verified_ns = page.stat().st_mtime_ns

    module = clone / "src/cardioclust/studies/hrv/improved/segments.py"
    source = module.read_text(encoding="utf-8")
    assert "np.log(_block_means(" in source
    module.write_text(source.replace("np.log(_block_means(", "np.log2(_block_means("), "utf-8")
    assert re.search(r"hrv/\S+: drifted: .*log_lf.*: expected", run(*verify, status=1, **options))
    assert "drifted" in set(pd.read_csv(clone / "results/verify.csv").status)
    assert page.stat().st_mtime_ns > verified_ns

    run("snakemake", "--cores", 1, "expected", "--config", "studies=[hrv]", "seed=1", **options)
    assert not page.exists()


def test_the_report_opens_with_pictures_and_gives_no_verdict_on_a_paper_from_a_simulation(demo):
    page = (demo / "results/report.html").read_text(encoding="utf-8")
    top = page[page.index('id="found"') : page.index('id="recordings"')]
    assert "simulation agrees" in top
    for study, items in PAPER_ITEMS.items():
        assert items <= set(re.findall(rf'href="{study}.html#[^>]*><img[^>]*>([^<]*)', top))
    assert not re.search(r'class="tag (holds|differs)"', page)
    assert 'id="strip"' in page and list(demo.glob("results/records/sleepecg/*/0.js"))
