"""A dissimilarity that does not grow with length, and an alarm."""
