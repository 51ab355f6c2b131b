"""One solver on one problem: the driver, stopping, and the certified optimum."""
