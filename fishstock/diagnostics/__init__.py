"""Judging fits: the bootstrap, simulation testing and the comparison of methods."""
