from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    from cardioclust.ecg.quality.network import SHIPPED
    from cardioclust.locations import resource
    from cardioclust.pipeline.quality_model import fit_quality_model

    fit_quality_model(snakemake.input, resource(SHIPPED))
