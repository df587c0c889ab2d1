"""Hierarchical clustering by nearest neighbours."""
