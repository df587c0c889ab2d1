from cardioclust.pipeline.job import logged

with logged(snakemake.log[0], snakemake.threads):
    from cardioclust.pipeline.scoring import score_databases

    score_databases(snakemake.wildcards.part, snakemake.input, snakemake.output[0])
