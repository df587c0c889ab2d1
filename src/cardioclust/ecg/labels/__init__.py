"""The class of each beat, from its shape, its timing and its cluster."""
