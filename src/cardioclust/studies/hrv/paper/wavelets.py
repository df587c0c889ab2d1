"""The two wavelets of the paper."""

from cardioclust.rr.gabor import Gabor
from cardioclust.studies.hrv.settings import HrvSettings

INTEGRATION_HZ = 4


def wavelets(settings: HrvSettings) -> dict[str, Gabor]:
    half_width = settings.paper.wavelet_half_width
    return {name: Gabor(*band, half_width) for name, band in settings.bands_hz.items()}
