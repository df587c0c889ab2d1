"""Filters, clustering, projection and change detection that know nothing of hearts."""
