"""How methods and measures are called in tables and figures."""

METHODS = {
    "paper": "HTree (paper)",
    "fceucl": "FCeucl",
    "fcmahal": "FCmahal",
    "bitree": "BiTree",
    "kmeans": "k-means told k",
    "ward": "Ward told k",
    "thirds": "Equal thirds",
    "improved": "Improved",
    "model": "Saved states",
}
RIVALS = ("fceucl", "fcmahal", "bitree")
"""The methods that the paper compares HTree with."""
TIMING_NAMES = {"td1_s": "td1", "td2_s": "td2", "dt1_s": "ΔT1", "dt2_s": "ΔT2"}
