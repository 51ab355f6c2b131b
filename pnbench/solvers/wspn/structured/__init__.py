"""wspn for penalties on groups of variables, and for total variation."""
