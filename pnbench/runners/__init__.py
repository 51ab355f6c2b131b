"""From a config to stored results: the plan, the timed driver, workers, reference optima."""
