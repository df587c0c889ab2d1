"""Beat segmentation, and clustering by morphology and timing."""
