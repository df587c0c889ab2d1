from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    from cardioclust.pipeline.cohort import publish_cohort
    from cardioclust.pipeline.gather import load_outcomes

    publish_cohort(
        snakemake.params.job,
        load_outcomes(snakemake.input.batches),
        snakemake.input.steps,
        snakemake.output.tables,
        snakemake.output.results,
        snakemake.output.summary,
    )
