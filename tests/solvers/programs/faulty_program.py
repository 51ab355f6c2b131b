"""A program that takes two steps and then misbehaves, in the way that its option names."""

import os
import signal
import subprocess
import sys
import time
from array import array
from pathlib import Path

folder = Path(os.environ["PNBENCH_EXCHANGE"])
options = dict(
    line.split(" ", 1) for line in (folder / "options.txt").read_text("utf-8").splitlines()
)
fault, x = options["fault"], array("d", (folder / "start").read_bytes())
# One descendant has none of this one's group and environment, and the other has lost its parent.
sleep = [sys.executable, "-S", "-c", "import time; time.sleep(999)"]
bare = {name: value for name, value in os.environ.items() if "PNBENCH" not in name}
child = subprocess.Popen(sleep, start_new_session=True, env=bare if fault == "hang" else None)
launch = f"import subprocess as s; print(s.Popen({sleep}, stdout=s.DEVNULL).pid)"
daemon = subprocess.check_output([sys.executable, "-S", "-c", launch], start_new_session=True)
Path(f"started.{fault}").write_text(f"{os.getpid()} {child.pid} {int(daemon)} {folder}")
for _ in range(int(options.get("error_megabytes", 0))):
    sys.stderr.write("x" * 10**6)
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
