"""From a config to its runs: YAML, the schema, formulas and grids."""
