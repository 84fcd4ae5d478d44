"""The same models in TMB, to check and to time fishstock against."""
