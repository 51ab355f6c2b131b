"""Coordinate descent for least squares, written against the protocol of release 0.2.0."""

import math
import os
import sys
import time
from array import array
from pathlib import Path

folder = Path(os.environ["PNBENCH_EXCHANGE"])


def doubles(name):
    return array("d", (folder / name).read_bytes())


# A program in C reads these lines by their position, so their order is part of the protocol.
lines = [line.split(" ", 1) for line in (folder / "problem.txt").read_text().splitlines()]
keys = ["type", "rows", "columns", "entries", "l1", "l2", "seed", "layout", "intercept"]
assert [key for key, _ in lines[:9]] == keys
problem = dict(lines)
options = dict(line.split(" ", 1) for line in (folder / "options.txt").read_text().splitlines())
if problem["type"] != "least-squares":
    print("decline it knows least squares only")
    sys.exit()

n, width, values = int(problem["rows"]), int(problem["columns"]), doubles("values")
if problem["layout"] == "dense":
    columns = [list(enumerate(values[j * n : (j + 1) * n])) for j in range(width)]
else:
    starts = [int(start) for start in doubles("starts")]
    entries = list(zip(map(int, doubles("indices")), values, strict=True))
    columns = [entries[starts[j] : starts[j + 1]] for j in range(width)]
penalties = [(float(problem["l1"]), float(problem["l2"]))] * width
if problem["intercept"] == "1":
    columns.append([(i, 1.0) for i in range(n)])
    penalties.append((0.0, 0.0))


def sweep(x, residuals):
    """Minimise over each variable in turn, and return the largest move."""
    largest = 0.0
    for j, (column, (l1, l2)) in enumerate(zip(columns, penalties, strict=True)):
        squares = sum(value * value for _, value in column) / n
        target = sum(value * residuals[i] for i, value in column) / n + squares * x[j]
        move = math.copysign(max(abs(target) - l1 / 2, 0), target) / (squares + l2) - x[j]
        for i, value in column:
            residuals[i] -= move * value
        x[j] += move
        largest = max(largest, abs(move))
    return largest


x, residuals = doubles("start"), doubles("targets")
print("ready", flush=True)
for request in sys.stdin:
    began, (_, *tolerance) = time.perf_counter(), request.split()
    if tolerance:
        x, residuals, sweeps = doubles("start"), doubles("targets"), 1
        while sweep(x, residuals) > float(tolerance[0]) and sweeps < 1000:
            sweeps += 1
    else:
        for _ in range(sweeps := int(options["sweeps"])):
            sweep(x, residuals)
    print("done", time.perf_counter() - began, sweeps, flush=True)
    with (folder / "x").open("ab") as file:
        file.write(x)
    print("ready", flush=True)
