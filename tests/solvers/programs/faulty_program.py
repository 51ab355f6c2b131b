"""A program that takes two steps and then misbehaves, in the way that its option names."""

import os
import signal
import subprocess
import sys
import time
from array import array
from pathlib import Path

folder = Path(os.environ["PNBENCH_EXCHANGE"])
options = dict(line.split(" ", 1) for line in (folder / "options.txt").read_text().splitlines())
fault, x = options["fault"], array("d", (folder / "start").read_bytes())
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(999)"])
Path(f"started.{fault}").write_text(f"{os.getpid()} {child.pid} {folder}")
print("x" * 9999, "last words", file=sys.stderr, flush=True)
ballast = b"1" * int(options.get("megabytes", 0)) * 10**6

if fault == "decline":
    print("decline not today")
    sys.exit()
if fault == "never-ready":
    time.sleep(999)
print("ready", flush=True)
for count, _ in enumerate(sys.stdin):
    now = fault if count == 2 else ""
    if now == "hang":
        time.sleep(999)
    if now == "crash":
        os.kill(os.getpid(), signal.SIGSEGV)
    if now in ("exit", "finish"):
        sys.exit(3 if now == "exit" else 0)
    while now == "noise":
        print("iteration 3", end="", flush=True)
    time.sleep(float(options.get("pause", 0)))
    print("done 0 5", flush=True)
    if now == "hang-in-handover":
        time.sleep(999)
    if fault != "no-x":
        with (folder / "x").open("ab") as file:
            extra = (fault == "long") - (fault == "short")
            file.write(array("d", [1e-3 * count] * (len(x) + extra)))
    print("ready", flush=True)
