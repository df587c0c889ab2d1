"""The beats of a record, cut out and sorted by shape and timing."""
