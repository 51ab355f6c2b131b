"""The machine: environment variables, files, memory, the terminal and child processes."""
