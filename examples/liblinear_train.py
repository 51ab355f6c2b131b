"""A program that reruns LIBLINEAR's command, from `apt install liblinear-tools`.

The command reads its text file in every call, so its times include that. Its counts do not.
"""

import os
import re
import subprocess
import sys
import time
from array import array
from pathlib import Path

folder = Path(os.environ["PNBENCH_EXCHANGE"])
problem = dict(line.split(" ", 1) for line in (folder / "problem.txt").read_text().splitlines())
starts, indices, values, y, start = (
    array("d", (folder / name).read_bytes())
    for name in ("starts", "indices", "values", "targets", "start")
)
if problem["type"] != "logistic" or float(problem["l2"]) or not float(problem["l1"]) or any(start):
    print("decline it solves l1 logistic regression from zero only")
    sys.exit()
data, model = folder / "train.svm", folder / "model.txt"
with data.open("w") as file:
    for i, label in enumerate(y):
        row = range(int(starts[i]), int(starts[i + 1]))
        print(int(label), *(f"{int(indices[k]) + 1}:{values[k]!r}" for k in row), file=file)
# LIBLINEAR minimises ‖x‖₁ + C times the sum of the losses.
cost = 1 / (len(y) * float(problem["l1"]))

print("ready", flush=True)
for line in sys.stdin:
    command = ["liblinear-train", "-s", "6", "-c", repr(cost), "-e", line.split()[1], data, model]
    began = time.perf_counter()
    log = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    seconds = time.perf_counter() - began
    iterations = re.search(r"#iter = (\d+)", log)[1]
    sweeps = sum(map(int, re.findall(r"#CD cycles (\d+)", log)))
    print(f"done {seconds} iterations={iterations} inner={sweeps}", flush=True)
    head, _, weights = model.read_text().partition("\nw\n")
    # The weights are those of the class that is listed first, and end at the last used column.
    sign = float(re.search(r"label (\S+)", head)[1])
    x = array("d", (sign * float(weight) for weight in weights.split()))
    with (folder / "x").open("ab") as file:
        file.write(x + array("d", [0.0] * (len(start) - len(x))))
    print("ready", flush=True)
