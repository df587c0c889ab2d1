from pathlib import Path

from cardioclust.io.output.atomic import write_bytes
from cardioclust.locations import resource
from cardioclust.pipeline.job import logged

with logged(snakemake.log[0]):
    write_bytes(resource("rhythms_model.npz"), Path(snakemake.params.fitted).read_bytes())
