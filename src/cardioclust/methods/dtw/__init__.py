"""Dynamic time warping of trajectories, and their clusters."""
