from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    from cardioclust.pipeline.report import write_report

    write_report(
        snakemake.input.summaries,
        snakemake.input.figures,
        snakemake.input.views,
        snakemake.params.config,
        snakemake.output.page,
        snakemake.input.scored,
    )
