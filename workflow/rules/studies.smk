# Every study takes the same three steps: records in batches, then each cohort, then its figures.
# cardioclust.pipeline.steps has each step's function and files.

for study in STUDY_NAMES:
    pattern = BatchPlan("{dataset}", BATCH_WILDCARD, (study,)).output

    rule:
        name:
            f"{study}_records"
        input:
            unpack(lambda wildcards, study=study: study_batch(study, wildcards).input),
        output:
            batches=pattern["batches"],
            views=directory(pattern["views"]),
        log:
            f"logs/{study}/{{dataset}}/batch-{{batch}}.log",
        conda:
            ENVIRONMENT
        threads: lambda wildcards: plan.threads(wildcards.dataset)
        resources:
            mem_mb=by_batch("mem_mb"),
            runtime=by_batch("runtime"),
        params:
            step=lambda wildcards, study=study: study_batch(study, wildcards).params,
        script:
            "../scripts/step.py"

    describe_rule(f"{study}_records", load_study(study).record_step)


for dataset in TOGETHER:
    reading = rule_name("records", dataset)
    pattern = BatchPlan(dataset, BATCH_WILDCARD, plan.studies_of(dataset), True).output

    checkpoint:
        name:
            reading
        input:
            manifests=[],
            overwritten=OVERWRITTEN,
        output:
            batches=pattern["batches"],
            views=directory(pattern["views"]),
        log:
            f"logs/together/{dataset}/batch-{{batch}}.log",
        conda:
            ENVIRONMENT
        threads: plan.threads(dataset)
        resources:
            mem_mb=by_batch("mem_mb", dataset),
            runtime=by_batch("runtime", dataset),
        params:
            step=lambda wildcards, name=dataset: shared_batch(name, wildcards).params,
        script:
            "../scripts/step.py"

    describe_rule(
        reading,
        f"Read each record of {dataset} once, and run all studies that fit it.",
    )


for cohort in plan.cohorts:
    analysis = rule_name(cohort.study, "cohort", cohort.name)
    step = steps.cohort_step(plan, cohort)

    rule:
        name:
            analysis
        input:
            **step.input,
            steps=extra_steps(cohort),
            overwritten=OVERWRITTEN,
        output:
            **step.output,
        log:
            f"logs/{cohort.study}/{cohort.name}/cohort.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=by_input("mem_mb"),
            runtime=by_input("runtime"),
        params:
            step=literal(step.params),
        script:
            "../scripts/step.py"

    describe_rule(analysis, load_study(cohort.study).cohort_step)


for cohort in plan.cohorts:
    drawing = rule_name(cohort.study, "figures", cohort.name)
    step = steps.figures_step(plan, cohort)

    rule:
        name:
            drawing
        input:
            **step.input,
        output:
            folders=[
                report(
                    directory(folder),
                    patterns=["{figure}.png"],
                    caption="../report/figure.rst",
                    category=cohort.study,
                    subcategory=cohort.label,
                )
                for folder in step.output["folders"]
            ],
            listing_file=step.output["listing_file"],
        log:
            f"logs/{cohort.study}/{cohort.name}/figures.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=by_input("mem_mb"),
            runtime=by_input("runtime"),
        params:
            study=cohort.study,
            label=cohort.label,
            step=literal(step.params),
        script:
            "../scripts/step.py"

    describe_rule(drawing, f"Draw the {cohort.study} figures of {cohort.label}.")
