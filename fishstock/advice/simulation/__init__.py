"""A fit carried into the future: the one loop behind projections, MSE and advice."""
