"""A folder with the bundle's Python in it. It lists its own files, and no other file is ever deleted."""

import contextlib
import hashlib
import json
import os
import secrets
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath

from xlmilk.errors import XlmilkError
from xlmilk.files.long_paths import reachable
from xlmilk.retrying import patiently

FILE_LIST = "xlmilk-files.json"
_TRIAL = (
    "import filelock, platformdirs, xlmilk.cli.solve_command, xlmilk.excel.server, xlmilk.excel.entry,"
    " pythoncom"
)


def file_list(files: Mapping[str, bytes]) -> bytes:
    return json.dumps({name: _digest(content) for name, content in sorted(files.items())}, indent=0).encode()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _listed(folder: Path) -> dict[str, str]:
    try:
        listed = dict(json.loads(patiently((folder / FILE_LIST).read_bytes)))
    except (FileNotFoundError, ValueError, TypeError):
        return {}
    outside = (name for name in listed if ".." in PurePosixPath(name).parts or {":", "\\"} & set(name))
    return {} if any(outside) or any(name.startswith("/") for name in listed) else listed


def is_program(folder: Path) -> bool:
    return folder.is_dir() and bool(_listed(folder))


def write(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """Only the content is written, so Windows' mark on a file from the internet stays behind."""
    made = set()
    for name, content in files:
        path = reachable(folder / name)
        if path.parent not in made:
            path.parent.mkdir(parents=True, exist_ok=True)
            made.add(path.parent)
        path.write_bytes(content)


def copy(source: Path, folder: Path) -> None:
    listed = _listed(source)

    def checked(name: str) -> bytes:
        with contextlib.suppress(FileNotFoundError):
            content = patiently(reachable(source / name).read_bytes)
            if listed and (name == FILE_LIST or _digest(content) == listed[name]):
                return content
        raise XlmilkError(
            f"The file {source / name} is missing or damaged. Unzip the zip file again, into a folder with a"
            " short name; if the file goes again, ask IT whether the virus scanner took it."
        )

    # The list goes first, so that the next run can clear away a copy that was cut off.
    write(folder, ((name, checked(name)) for name in (FILE_LIST, *listed)))


def run(folder: Path, *arguments: str, **variables: str) -> tuple[int, str]:
    """The exit status of the folder's Python, and what it printed or its error's last line."""
    try:
        ended = subprocess.run(
            [folder / "python.exe", "-I", "-X", "utf8", *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, **variables},
            timeout=600,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return 1, str(error)
    reason = ended.stderr.strip().rpartition("\n")[2] if ended.returncode else ""
    return ended.returncode, reason or ended.stdout.strip()


def fault(folder: Path) -> str | None:
    """Why the folder's Python can't load the add-in's code, if it can't."""
    # Another Python's folders on the PATH could supply a DLL that the plant lacks.
    status, said = run(folder, "-c", _TRIAL, PATH=os.path.expandvars(r"%SystemRoot%\System32"))
    return (said or f"exit status {status}") if status else None


def remove(folder: Path, in_use: Path | None = None) -> None:
    """If it is the running Python, give a folder `in_use` for the files that Windows may be holding."""
    delete(folder, [*(folder / name for name in _listed(folder)), folder / FILE_LIST], in_use)


def delete(root: Path, files: Iterable[Path], in_use: Path | None = None) -> None:
    """In the order given, with what Python compiled from them and the folders that this leaves empty."""
    files = list(files)
    modules = {each.with_suffix("") for each in files if each.suffix == ".py"}
    caches = {each.parent / "__pycache__" for each in modules}
    compiled = [
        each
        for cache in caches
        for each in cache.glob("*.pyc")
        if cache.parent / each.name.partition(".cpython-")[0] in modules
    ]
    for path in (*compiled, *files):
        _delete_file(reachable(path), in_use)
    folders = {*caches, *(each.parent for each in files)}
    folders |= {parent for each in folders for parent in each.parents}
    for folder in sorted((each for each in folders if each.is_relative_to(root)), reverse=True):
        with contextlib.suppress(OSError):
            folder.rmdir()


def _delete_file(path: Path, in_use: Path | None) -> None:
    with contextlib.suppress(FileNotFoundError):
        if in_use and path.suffix.lower() in (".exe", ".dll", ".pyd", ".zip"):
            in_use.mkdir(exist_ok=True)
            patiently(path.rename, in_use / secrets.token_hex(8))
        else:
            patiently(path.unlink)
