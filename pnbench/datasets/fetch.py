"""Finding a catalogued file: in PNBENCH_DATA, then in the cache, then by download."""

import zipfile
from contextlib import suppress
from pathlib import Path

from pnbench.datasets.catalogue import CATALOGUE, Remote
from pnbench.datasets.formats.streams import COMPRESSION_SUFFIXES, is_web_page, open_bytes
from pnbench.datasets.spec import DatasetSpec
from pnbench.errors import ChecksumError, InputError, MissingDataError
from pnbench.system import environment
from pnbench.system.storage import file_digest, writing_to_cache

_REBUILT = "rebuilt"


def download_folder() -> Path:
    return environment.cache_folder() / "downloads"


def download_names() -> set[str]:
    """Return the name of every file that a download may leave in the cache."""
    remotes = (remote for entry in CATALOGUE.values() for remote in entry.files)
    return {_file_name(address) for remote in remotes for address in remote.addresses}


def find_local(dataset: str, remote: Remote) -> Path | None:
    """Return the path of the original file if it is here, and else of a rebuilt one."""
    names = [
        name + suffix
        for name in remote.members or [remote.name]
        for suffix in ("", *COMPRESSION_SUFFIXES)
    ]
    names += [_file_name(address) for address in remote.addresses]
    folders = environment.data_folders()
    found = [
        path
        for folder in (*folders, download_folder(), *(folder / _REBUILT for folder in folders))
        for path in (parent / name for parent in (folder / dataset, folder) for name in names)
        if (path.is_file() and member_of(path, remote)) or (remote.is_folder and path.is_dir())
    ]
    return min(found, key=lambda path: is_rebuilt(path, dataset), default=None)


def member_of(path: Path, remote: Remote) -> str | None:
    """Return the archive member to read, or None if a shared archive lacks this set."""
    if remote.members:
        # A damaged archive is reported when it is read.
        with suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(path) as archive:
            held = {Path(name).name for name in archive.namelist()}
            return next((name for name in remote.members if name in held), None)
    return remote.name


def is_rebuilt(path: Path, dataset: str = "") -> bool:
    folder = path.parent.parent if path.parent.name == dataset else path.parent
    return folder.name == _REBUILT


def as_found(spec: DatasetSpec) -> DatasetSpec:
    """Return the description, marked as rebuilt if that is the copy on this machine."""
    name = spec.name or ""
    remotes = CATALOGUE[name].files if name in CATALOGUE else ()
    paths = [Path(spec.path)] if spec.path else [find_local(name, remote) for remote in remotes]
    if any(path and is_rebuilt(path, name) for path in paths):
        return spec.model_copy(update={"rebuilt": True})
    return spec


def is_at_hand(spec: DatasetSpec) -> bool:
    """Tell whether a data set can be loaded without a download."""
    if spec.path:
        return Path(spec.path).exists()
    name = spec.name or ""
    remotes = CATALOGUE[name].files if name in CATALOGUE else ()
    return all(find_local(name, remote) for remote in remotes)


def obtain(dataset: str, remote: Remote, limit: int | None = None) -> Path:
    if path := find_local(dataset, remote):
        return path
    by_hand = _how_to_place(remote)
    fetch = f"run `pnbench data fetch {dataset}`"
    if environment.is_offline():
        raise MissingDataError(
            f"{dataset} is not on this machine and PNBENCH_OFFLINE is set: "
            f"unset it and {fetch}, or {by_hand}"
        )
    from pnbench.datasets.download import DownloadError, TooLargeError  # Slow to import.

    failures = []
    for address in _addresses(remote):
        target = download_folder() / _file_name(address)
        try:
            with writing_to_cache(target) as is_writable:
                if not is_writable:
                    cause = f"{download_folder()} cannot be written; set PNBENCH_CACHE"
                    raise MissingDataError(f"{dataset} must be downloaded, but {cause}")
                if not target.exists():
                    _download_checked(remote, address, target, limit)
            if member_of(target, remote):
                return target
            failures.append(f"{address}: the archive lacks {remote.name}")
        except TooLargeError as error:
            raise MissingDataError(f"{dataset}: {error}; {fetch}, or {by_hand}") from error
        except DownloadError as error:
            failures.append(f"{address}: {error}")
    raise MissingDataError(
        f"{dataset} could not be downloaded ({'; '.join(failures)}). "
        f"Set PNBENCH_MIRROR, or {by_hand}"
    )


def _how_to_place(remote: Remote) -> str:
    folder = "a folder listed in PNBENCH_DATA"
    if not remote.page:
        return f"put {remote.name} (from {remote.addresses[0]}) in {folder}"
    archive = _file_name(remote.addresses[-1])
    return (
        f"look for {archive} on its author's present page, {remote.page}, and put that archive, "
        f"or {remote.name} from it, in {folder}"
    )


def verify_checksum(remote: Remote, path: Path, name: str) -> None:
    if expected := remote.checksums.get(name):
        algorithm, _, value = expected.partition(":")
        if (found := file_digest(path, algorithm)) != value:
            raise ChecksumError(path, f"wrong checksum: {algorithm} is {found}, not {value}")


def _download_checked(remote: Remote, address: str, target: Path, limit: int | None) -> None:
    from pnbench.datasets.download import download

    def verify(draft: Path) -> None:
        # An archive of several files is looked at as it is.
        with draft.open("rb") if target.suffix == ".zip" else open_bytes(draft) as file:
            opening = file.read(200)
        if not opening or is_web_page(opening):
            raise InputError(f"{draft}: the server sent a web page or nothing, not data")
        verify_checksum(remote, draft, target.name)

    download(address, target, verify, limit)


def _addresses(remote: Remote) -> list[str]:
    names = dict.fromkeys(_file_name(address) for address in remote.addresses)
    mirrored = [f"{mirror}/{name}" for mirror in environment.mirrors() for name in names]
    return mirrored or list(remote.addresses)


def _file_name(address: str) -> str:
    return address.rpartition("/")[2]
