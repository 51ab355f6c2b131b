"""Finding a catalogued file: in PNBENCH_DATA, then in the cache, then by download."""

from pathlib import Path

from filelock import FileLock

from pnbench import environment
from pnbench.datasets.catalogue import CATALOGUE, Remote
from pnbench.datasets.download import DownloadError, TooLargeError, download
from pnbench.datasets.formats.streams import COMPRESSION_SUFFIXES, is_web_page, open_bytes
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import InputError, MissingDataError
from pnbench.storage import file_digest

_REBUILT = "rebuilt"


def download_folder() -> Path:
    return environment.cache_folder() / "downloads"


def find_local(dataset: str, remote: Remote) -> Path | None:
    """The original wherever it is, and else a rebuilt file."""
    names = [remote.name + suffix for suffix in ("", *COMPRESSION_SUFFIXES)]
    names += [_file_name(address) for address in remote.addresses]
    folders = environment.data_folders()
    found = [
        path
        for folder in (*folders, download_folder(), *(folder / _REBUILT for folder in folders))
        for path in (parent / name for parent in (folder / dataset, folder) for name in names)
        if path.is_file() or (remote.is_folder and path.is_dir())
    ]
    return min(found, key=lambda path: is_rebuilt(path, dataset), default=None)


def is_rebuilt(path: Path, dataset: str = "") -> bool:
    folder = path.parent.parent if path.parent.name == dataset else path.parent
    return folder.name == _REBUILT


def as_found(spec: DatasetSpec) -> DatasetSpec:
    """The description, marked as rebuilt if that is what this machine has."""
    name = spec.name or ""
    remotes = CATALOGUE[name].files if name in CATALOGUE else ()
    paths = [Path(spec.path)] if spec.path else [find_local(name, remote) for remote in remotes]
    if any(path and is_rebuilt(path, name) for path in paths):
        return spec.model_copy(update={"rebuilt": True})
    return spec


def obtain(dataset: str, remote: Remote, limit: int | None = None) -> Path:
    if path := find_local(dataset, remote):
        return path
    by_hand = f"put {remote.name} (from {remote.addresses[0]}) in a folder listed in PNBENCH_DATA"
    fetch = f"run `pnbench data fetch {dataset}`"
    if environment.is_offline():
        raise MissingDataError(
            f"{dataset} is not on this machine and PNBENCH_OFFLINE is set: "
            f"unset it and {fetch}, or {by_hand}"
        )
    download_folder().mkdir(parents=True, exist_ok=True)
    failures = []
    for address in _addresses(remote):
        target = download_folder() / _file_name(address)
        try:
            with FileLock(target.with_name(target.name + ".lock")):
                if not target.exists():
                    _download_checked(remote, address, target, limit)
            return target
        except TooLargeError as error:
            raise MissingDataError(f"{dataset}: {error}; {fetch}, or {by_hand}") from error
        except DownloadError as error:
            failures.append(f"{address}: {error}")
    raise MissingDataError(
        f"{dataset} could not be downloaded ({'; '.join(failures)}). "
        f"Set PNBENCH_MIRROR, or {by_hand}"
    )


def verify_checksum(remote: Remote, path: Path, name: str) -> None:
    if expected := remote.checksums.get(name):
        algorithm, _, value = expected.partition(":")
        if (found := file_digest(path, algorithm)) != value:
            raise InputError(f"{path}: wrong checksum: {algorithm} is {found}, not {value}")


def _download_checked(remote: Remote, address: str, target: Path, limit: int | None) -> None:
    def verify(draft: Path) -> None:
        verify_checksum(remote, draft, target.name)
        if target.suffix != ".zip":
            with open_bytes(draft) as file:
                opening = file.read(200)
            if not opening or is_web_page(opening):
                raise InputError(f"{draft}: the server sent a web page or nothing, not data")

    download(address, target, verify, limit)


def _addresses(remote: Remote) -> list[str]:
    names = dict.fromkeys(_file_name(address) for address in remote.addresses)
    mirrored = [f"{mirror}/{name}" for mirror in environment.mirrors() for name in names]
    return mirrored or list(remote.addresses)


def _file_name(address: str) -> str:
    return address.rpartition("/")[2]
