"""`cosim init --from`: drafts an experiment for an EnergyPlus model."""
