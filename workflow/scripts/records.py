from cardioclust.pipeline.job import logged

with logged(snakemake.log[0], snakemake.threads):
    from cardioclust.pipeline.records import save_batch

    save_batch(
        snakemake.params.jobs, snakemake.input, snakemake.output.batches, snakemake.output.views
    )
