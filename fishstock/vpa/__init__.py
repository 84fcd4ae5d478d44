"""Virtual population analysis: one sub-module for each method."""
