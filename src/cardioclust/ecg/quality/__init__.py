"""Which lead can be read at which time, and why not."""
