"""The measures of each window, and series of state labels."""
