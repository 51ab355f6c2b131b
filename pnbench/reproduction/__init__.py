"""The order in which `runners` does many experiments, so that the most fit the time allowed."""
