# One download job at a time, with two connections, however many cores there are.
workflow.register_resource("downloads", 1)


rule download:
    """Fetch a PhysioNet database's records, check their sums, and list them."""
    output:
        "resources/physionet/{dataset}.json",
    log:
        "logs/data/{dataset}.log",
    wildcard_constraints:
        dataset=any_of(plan.datasets.downloaded),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        downloads=1,
    params:
        request=lambda wildcards: plan.datasets.download_request(wildcards.dataset),
        code=code_digest("cardioclust.pipeline.download"),
    script:
        "../scripts/download.py"


rule generate:
    """Write a simulated dataset, or the one bundled real record, as ordinary files."""
    output:
        "work/data/{dataset}.json",
    log:
        "logs/data/{dataset}.log",
    wildcard_constraints:
        dataset=any_of(plan.datasets.generated),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
    params:
        generator=lambda wildcards: plan.datasets.generated[wildcards.dataset],
        seed=plan.config.seed,
        code=lambda wildcards: code_digest(
            "cardioclust.pipeline.generate", plan.datasets.generated[wildcards.dataset]
        ),
    script:
        "../scripts/generate.py"


# These models are no outputs: Snakemake would delete them first, and every ECG study reads them.
rule quality_model:
    """Refit the shipped network that tells beats, fibrillation and noise apart."""
    input:
        [f"resources/physionet/{name}.json" for name in QUALITY_DATABASES],
    log:
        "logs/data/quality_model.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
    script:
        "../scripts/quality_model.py"


rule beats_model:
    """Refit the shipped network that labels beats by shape, timing and cluster."""
    input:
        [f"resources/physionet/{name}.json" for name in ("mitdb", "svdb", "nstdb")],
    log:
        "logs/data/beats_model.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=3000,
    script:
        "../scripts/beats_model.py"


rule rr_model:
    """Refit the shipped networks that find ectopic beats and atrial fibrillation in intervals."""
    input:
        [f"resources/physionet/{name}.json" for name in RR_DATABASES],
    log:
        "logs/data/rr_model.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
    script:
        "../scripts/rr_model.py"
