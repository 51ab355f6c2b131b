"""What the commands do. `cli` imports these on demand, which keeps `--help` quick."""
