"""Writing a results folder. Each run is stored whole or not at all, by one command at a time."""

import hashlib
import io
import json
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from pnbench.errors import InputError
from pnbench.numerics.arrays import Vector
from pnbench.results.csv_files import read_trace, records_to_csv
from pnbench.results.format import (
    FORMAT_VERSION,
    RERUN,
    STORED_CONFIG,
    STORED_CONFIG_HEAD,
    TRACE_COLUMNS,
    Manifest,
    Row,
    RunRecord,
)
from pnbench.results.integrity import damaged_file
from pnbench.results.summary import SUMMARY_COLUMNS, summarise
from pnbench.system.storage import write_atomically, write_together
from pnbench.system.terminal import warn

#: The content of a file, and whether it is executable.
StoredFile = tuple[bytes, bool]


def lock_folder(folder: Path) -> FileLock:
    lock = FileLock(folder / ".pnbench.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        warn(f"{folder} is in use by another pnbench command; waiting for it")
        lock.acquire()
    return lock


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __enter__(self) -> "Store":
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder}: this is a file; --out needs a folder")
        self.folder.mkdir(parents=True, exist_ok=True)
        self._lock = lock_folder(self.folder)
        return self

    def __exit__(self, *exception: object) -> None:
        self._lock.release()

    def claim(self, manifest: Manifest) -> None:
        """Mark the folder as ours, unless that would replace somebody else's files."""
        path, config = self.folder / "manifest.json", self.folder / STORED_CONFIG
        is_ours = config.is_file() and STORED_CONFIG_HEAD.encode() in config.read_bytes()
        if config.parent.exists() and not is_ours and not (self.folder / ".runs").is_dir():
            raise InputError(f"{config.parent}: pnbench did not write it; choose another --out")
        with suppress(OSError, ValueError, KeyError, TypeError):
            version = json.loads(path.read_bytes())["format_version"]
            if version <= FORMAT_VERSION:
                return
        # Stored runs show that a damaged or deleted manifest was ours.
        if not (self.folder / ".runs").is_dir() or _is_json(path):
            for name in ("manifest.json", "summary.csv", "report.html"):
                if (self.folder / name).exists():
                    cause = "this version of pnbench did not write it; choose another --out"
                    raise InputError(f"{self.folder / name}: {cause}")
        write_atomically(path, manifest.model_dump_json(indent=1))

    def reusable(self, stem: str) -> tuple[RunRecord, list[Row]] | None:
        """Return the record and trace that are stored under this name, if they are intact."""
        path = self.folder / ".runs" / f"{stem}.json"
        record = self._record(path) or self._published.get(f"traces/{stem}.csv")
        if record is None or record.trace is None or damaged_file(self.folder, record):
            return None
        if not path.exists():
            write_atomically(path, record.model_dump_json(indent=1))
        return record, read_trace(self.folder / record.trace)

    def stems(self) -> list[str]:
        """List the names of the stored runs, first those that the manifest has."""
        published = (Path(trace).stem for trace in self._published if trace)
        others = sorted(path.stem for path in (self.folder / ".runs").glob("*.json"))
        return list(dict.fromkeys([*published, *others]))

    def copy(self, stem: str, record: RunRecord, rows: list[Row]) -> RunRecord:
        """Store one of this folder's runs under another name too, with its solution and log."""
        solution = np.load(self.folder / record.solution) if record.solution else None
        log = self.folder / "logs" / f"{Path(str(record.trace)).stem}.log"
        output = log.read_bytes() if log.is_file() else b""
        return self.save(stem, record.model_copy(update={"log": None}), rows, solution, output)

    @cached_property
    def _published(self) -> dict[str | None, RunRecord]:
        """Return the manifest's records by trace, for a folder copied without hidden files."""
        with suppress(OSError, ValueError):
            manifest = Manifest.model_validate_json((self.folder / "manifest.json").read_bytes())
            return {record.trace: record for record in manifest.runs_and_trials}
        return {}

    def save(
        self,
        stem: str,
        record: RunRecord,
        rows: list[Row],
        solution: Vector | None,
        output: bytes = b"",
    ) -> RunRecord:
        """Store a run. Its record is written last, with the hashes of its other files."""
        # A forced rerun that fails must not replace the run that finished.
        stem += "-failed" if record.status == "failed" else ""
        text = records_to_csv(rows, TRACE_COLUMNS).encode()
        files = {"trace": f"traces/{stem}.csv", "trace_hash": hashlib.sha256(text).hexdigest()}
        write_atomically(self.folder / files["trace"], text)
        if solution is not None:
            files["solution"] = f"solutions/{stem}.npy"
            np.save(content := io.BytesIO(), solution)
            files["solution_hash"] = hashlib.sha256(content.getvalue()).hexdigest()
            write_atomically(self.folder / files["solution"], content.getvalue())
        (self.folder / "logs" / f"{stem}.log").unlink(missing_ok=True)
        if output:
            files["log"] = f"logs/{stem}.log"
            write_atomically(self.folder / files["log"], output)
        record = record.model_copy(update=files)
        write_atomically(self.folder / ".runs" / f"{stem}.json", record.model_dump_json(indent=1))
        return record

    def publish(
        self,
        manifest: Manifest,
        traces: list[list[Row]],
        files: dict[str, StoredFile] | None = None,
    ) -> None:
        """Write the summary, the manifest, and the files that its recipe lists."""
        self._replace_recipe(files or {})
        summary = [
            row
            for run, trace in zip(manifest.runs, traces, strict=True)
            for row in summarise(run, manifest.cases[run.case], trace)
        ]
        write_together(
            {
                self.folder / "summary.csv": records_to_csv(summary, SUMMARY_COLUMNS),
                self.folder / "manifest.json": manifest.model_dump_json(indent=1),
            }
        )
        self._remove_superseded(manifest)

    def _replace_recipe(self, files: dict[str, StoredFile]) -> None:
        """Write the files for a rerun, and remove those that the last study stored."""
        earlier: list[str] = []
        with suppress(OSError, ValueError, KeyError, TypeError):
            earlier = [*json.loads((self.folder / "manifest.json").read_bytes())["recipe"]["files"]]
        for name in set(earlier) - set(files):
            if (path := self.folder / name).resolve().is_relative_to(self.folder.resolve() / RERUN):
                path.unlink(missing_ok=True)
        for name, (content, is_executable) in files.items():
            path = self.folder / name
            if not path.is_file() or path.read_bytes() != content:
                write_atomically(path, content)
            if is_executable:
                path.chmod(path.stat().st_mode | 0o111)

    def _remove_superseded(self, manifest: Manifest) -> None:
        """Delete our own earlier versions of the runs that have been redone."""
        runs = manifest.runs_and_trials
        stems = {Path(run.trace).stem for run in runs if run.trace}
        redone = {
            Path(run.trace).stem.partition(".")[0]
            for run in runs
            if run.trace and run.status != "failed"
        }
        for path in (self.folder / ".runs").glob("*.json"):
            if (
                path.stem not in stems
                and path.stem.partition(".")[0] in redone
                and self._record(path)
            ):
                (self.folder / "traces" / f"{path.stem}.csv").unlink(missing_ok=True)
                (self.folder / "solutions" / f"{path.stem}.npy").unlink(missing_ok=True)
                (self.folder / "logs" / f"{path.stem}.log").unlink(missing_ok=True)
                path.unlink()

    @staticmethod
    def _record(path: Path) -> RunRecord | None:
        try:
            return RunRecord.model_validate_json(path.read_bytes())
        except (OSError, ValueError):
            return None


def _is_json(path: Path) -> bool:
    try:
        json.loads(path.read_bytes())
    except (OSError, ValueError):
        return False
    return True
