"""Proximal gradient for the logistic loss, with nothing but Python's standard library."""

import math
import os
import sys
import time
from array import array
from pathlib import Path

folder = Path(os.environ["PNBENCH_EXCHANGE"])
problem, options = (
    dict(line.split(" ", 1) for line in (folder / name).read_text().splitlines())
    for name in ("problem.txt", "options.txt")
)
if problem["type"] != "logistic":
    print("decline it knows the logistic loss only")
    sys.exit()
starts, indices, values, y, x = (
    array("d", (folder / name).read_bytes())
    for name in ("starts", "indices", "values", "targets", "start")
)
entries = list(zip(map(int, indices), values, strict=True))
rows = [entries[int(starts[i]) : int(starts[i + 1])] for i in range(len(y))]
l1, l2, step = float(problem["l1"]), float(problem["l2"]), float(options.get("step", 1))

print("ready", flush=True)
for _ in sys.stdin:
    began = time.perf_counter()
    moved = [(1 - 2 * step * l2) * weight for weight in x]
    for row, label in zip(rows, y, strict=True):
        margin = label * sum(value * x[j] for j, value in row)
        scale = step * label * (1 - math.tanh(margin / 2)) / 2 / len(y)
        for j, value in row:
            moved[j] += scale * value
    x = array("d", (math.copysign(max(abs(v) - step * l1, 0), v) for v in moved))
    print("done", time.perf_counter() - began, flush=True)
    with (folder / "x").open("ab") as file:
        file.write(x)
    print("ready", flush=True)
