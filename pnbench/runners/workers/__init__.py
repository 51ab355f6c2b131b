"""The processes that tasks run in, on this machine or under Dask."""
