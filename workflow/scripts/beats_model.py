from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    from cardioclust.ecg.labels.network import SHIPPED
    from cardioclust.locations import resource
    from cardioclust.pipeline.beats_model import fit_beats_model

    fit_beats_model(snakemake.input, resource(SHIPPED), snakemake.threads)
