"""The loss of one prediction against one target, with a file for each such loss."""
