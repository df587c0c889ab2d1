from snakemake.utils import min_version

min_version("9.13")

HERE = str(workflow.current_basedir)


configfile: f"{HERE}/config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/training.smk"
include: "workflow/rules/rhythms.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/scoreboard.smk"
include: "workflow/rules/report.smk"


rule all:
    """Run every study of the config and write the report."""
    default_target: True
    input:
        rules.write_report.output,
        CHECKPOINT_FILES,


rule report:
    """The same as `all`."""
    input:
        rules.write_report.output,
        CHECKPOINT_FILES,


rule figures:
    """Make every figure and table of the papers, and their index."""
    input:
        rules.figure_index.output,


for study in STUDY_NAMES:

    rule:
        name:
            study
        input:
            plan.study_outputs(study),

    describe_rule(study, f"{load_study(study).question} Make its tables and figures.")


onstart:
    lock_working_directory()


onsuccess:
    warn_of_skipped_records()
    remove_stale_report()


onerror:
    remove_stale_report()
