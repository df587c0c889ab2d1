from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    from cardioclust.pipeline.gather import run_step

    run_step(
        snakemake.params.job,
        snakemake.params.function,
        snakemake.params.arguments,
        snakemake.input.batches,
        snakemake.input.get("steps", []),
        snakemake.output[0],
    )
