"""Gabor energies cut by FDpV, and the segments clustered on their principal components."""
