from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    from cardioclust.pipeline.scoring import score_cohort

    score_cohort(
        snakemake.wildcards.part,
        snakemake.input.results,
        snakemake.input.summary,
        snakemake.output[0],
    )
