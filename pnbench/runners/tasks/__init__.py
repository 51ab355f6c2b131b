"""What a worker is asked to do: prepare a case, or time a run."""
