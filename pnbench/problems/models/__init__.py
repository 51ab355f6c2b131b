"""The builders of each type of problem, with any loss that belongs to that type alone."""
