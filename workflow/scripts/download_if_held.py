from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    from cardioclust.pipeline.download import download_if_held

    download_if_held(snakemake.wildcards.dataset, snakemake.output[0], **snakemake.params.request)
