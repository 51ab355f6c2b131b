"""Install the extra [peers] one library at a time, so that one which cannot build costs no other.

The reasons go to a file in the environment, from which a test that skips can quote them.
"""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
reasons = {}
for requirement in project["optional-dependencies"]["peers"]:
    name = re.match(r"[\w-]+", requirement)[0]
    pip = [sys.executable, "-m", "pip", "install", requirement]
    done = subprocess.run(pip, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        errors = re.findall(r"error: (.*)", done.stdout, re.IGNORECASE)
        causes = [error for error in errors if "subprocess-exited" not in error]
        reasons[name] = f"pip could not install it: {causes[0] if causes else 'no cause given'}"
    elif f"Ignoring {name}" in done.stdout:
        reasons[name] = f"it builds only where {requirement.partition(';')[2].strip()}"
for name, reason in reasons.items():
    print(f"{name} is left out, since {reason}")
Path(sys.prefix, "absent-peers.json").write_text(json.dumps(reasons))
