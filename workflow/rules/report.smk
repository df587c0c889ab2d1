INDEX = steps.index_step(plan.cohorts)
REPORT = steps.report_step(plan, plan.cohorts)


rule figure_index:
    """List every figure under the paper and the figure number that it regenerates."""
    input:
        unpack(lambda wildcards: steps.index_step(cohorts_to_run()).input),
    output:
        **INDEX.output,
    log:
        "logs/figure_index.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
    params:
        step=literal(INDEX.params),
    script:
        "../scripts/step.py"


rule write_report:
    """Join the findings, verdicts, figures and provenance of all cohorts in one page."""
    input:
        unpack(lambda wildcards: steps.report_step(plan, cohorts_to_run()).input),
        overwritten=OVERWRITTEN,
    output:
        **with_report_flags(REPORT.output),
    log:
        "logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
    params:
        step=literal(REPORT.params),
    script:
        "../scripts/step.py"


rule expected:
    """Collect this run's key numbers and verdicts, in the form that `verify.expected` takes."""
    input:
        summary_files,
        plan.score_files(),
    output:
        "results/expected.json",
    log:
        "logs/expected.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
    params:
        code=code_digest("cardioclust.pipeline.verify"),
    script:
        "../scripts/expected.py"


# No output, so it runs every time; its table is a log, so it outlives a failure.
rule verify:
    """Compare this run's key numbers and verdicts with the expected ones."""
    input:
        rules.expected.output,
        # The run may have changed the results, and the report must show what was verified.
        rules.write_report.output.page,
    log:
        text="logs/verify.log",
        table="results/verify.csv",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
    params:
        options=literal(plan.config.verify.model_dump()),
        expected=literal(str(plan.datasets.expected_file)),
    script:
        "../scripts/verify.py"
