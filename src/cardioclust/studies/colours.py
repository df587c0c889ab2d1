"""The colours of every figure."""

# The first seven are those of Okabe and Ito, the rest Tol's: both safe for colour-blind readers.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, "#332288", "#882255", "#999933")
INK = "#222222"
GREY = "#888888"
LIGHT_GREY = "#DDDDDD"
METHOD_COLOURS = {"paper": ORANGE, "improved": BLUE}


def colour(cluster: int) -> str:
    """Return the colour of a cluster numbered from 1. Zero and below mean unassigned."""
    return PALETTE[(cluster - 1) % len(PALETTE)] if cluster > 0 else LIGHT_GREY


def line_colour(cluster: int) -> str:
    """As `colour`, but black for no cluster and never yellow, which is lost as a thin line."""
    shades = [shade for shade in PALETTE if shade != YELLOW]
    return shades[(cluster - 1) % len(shades)] if cluster else INK
