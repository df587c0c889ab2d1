"""The dissimilarity of Guéguin et al. 2008. Their plane is `methods.smca`."""

from cardioclust.methods.dtw.distances import Shapes, derivatives
from cardioclust.methods.ragged import Ragged


def paper_shapes(trajectories: Ragged) -> Shapes:
    """The summed cost of DTW over the derivatives, plus the distance between the means."""
    return Shapes(derivatives(trajectories), trajectories.means())
