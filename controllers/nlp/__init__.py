"""Solves a nonlinear program (NLP): from Pyomo, through CasADi, to IPOPT."""
