from cardioclust.pipeline.job import call_with, logged

with logged(snakemake.log[0], snakemake.threads):
    step, files = snakemake.params.step, [*snakemake.input.items(), *snakemake.output.items()]
    call_with(step["function"], dict(files) | step["options"])
