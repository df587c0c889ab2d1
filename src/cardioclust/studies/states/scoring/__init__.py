"""States against known phases, and the features against a database's own marks."""
