# The rhythms study's own rules: a large map search in parts, and rebuilding the shipped model.


rule rhythms_search:
    """Train one share of the search's maps, and measure their topographic errors."""
    input:
        batches=lambda wildcards: plan.batch_files(
            plan.cohort("rhythms", wildcards.cohort)
        ),
    output:
        result=f"work/rhythms/{{cohort}}/search-{{part,\\d+}}{PICKLE}",
    log:
        "logs/rhythms/{cohort}/search-{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=by_input("mem_mb"),
        runtime=by_input("runtime"),
    params:
        step=search_step,
    script:
        "../scripts/step.py"


# The model is not an output: Snakemake would delete it first, and other cohorts read it.
rule rhythms_model:
    """Replace the shipped VF/VT model by the one just fitted on vfdb and cudb."""
    input:
        shipped_model_results,
    log:
        "logs/rhythms/model.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=200,
    params:
        fitted=f"results/rhythms/{SHIPPED_COHORT}/model.npz",
        summary=f"work/rhythms/{SHIPPED_COHORT}/summary.json",
    script:
        "../scripts/ship_model.py"
