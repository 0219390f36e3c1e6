"""Write a file so that, whatever happens, either the old one or the new one is there whole."""

import contextlib
import errno
import glob
import os
import secrets
import stat
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from xlmilk.errors import SaveError

TEMPORARY_SUFFIX = ".xlmilk-tmp"
LOCK_WAIT_SECONDS = 10
ABANDONED_AFTER_SECONDS = 600


def check_writable(path: Path) -> None:
    """Fail before the work, where the save is bound to fail."""
    if not path.parent.is_dir():
        raise SaveError(f"The folder {path.parent} does not exist. Make it, or choose another.")
    if path.is_dir():
        raise SaveError(f"{path} is a folder. Give the name of a file.")
    if not os.path.exists(path):
        return
    # The files by which Excel and LibreOffice mark a workbook as open.
    markers = [f"~${path.name}", f".~lock.{path.name}#"]
    if marker := next((name for name in markers if os.path.exists(path.with_name(name))), None):
        raise SaveError(
            f"{path.name} is open in Excel or another program, and was not changed. Close it, or write to"
            f" another file with -o. If it is not open, delete {marker} beside it."
        )
    if not path.stat().st_mode & stat.S_IWUSR:
        raise SaveError(
            f"{path.name} is read-only, and was not changed. Make it writable, or write to another file"
            " with -o."
        )


def save(path: Path, write: Callable[[IO[bytes]], object], unchanged_from: bytes | None = None) -> None:
    """`unchanged_from` is what the file held when it was read; if it no longer does, it is left alone."""
    path = Path(os.path.realpath(path))
    temporary = path.with_name(f".{path.name[:60]}.{secrets.token_hex(4)}{TEMPORARY_SUFFIX}")
    try:
        check_writable(path)
        _remove_abandoned(path)
        with temporary.open("xb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        with _alone_in(path.parent):
            if unchanged_from is not None and (not path.exists() or path.read_bytes() != unchanged_from):
                raise SaveError(
                    f"{path.name} changed during the solve, by a save or by another run of xlmilk, and was"
                    " left as it is. Solve it again."
                )
            check_writable(path)
            if path.exists():
                with contextlib.suppress(OSError):
                    temporary.chmod(stat.S_IMODE(path.stat().st_mode))
            os.replace(temporary, path)
    except OSError as error:
        raise SaveError(
            f"{path.name} could not be saved, and was not changed: {_cause(error, path)}"
        ) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _cause(error: OSError, path: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full, or takes no file of this size. Free some space, or write elsewhere with -o."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return (
            f"the folder {path.parent} is read-only, or another program has the file open. Close it, or write"
            " elsewhere with -o."
        )
    return f"{error.strerror or error}. Write elsewhere with -o."


def temporary_files(path: Path) -> Iterator[Path]:
    return path.parent.glob(f".{glob.escape(path.name[:60])}.*{TEMPORARY_SUFFIX}")


def _remove_abandoned(path: Path) -> None:
    """A run that was killed can't remove its own temporary file."""
    for leftover in temporary_files(path):
        with contextlib.suppress(OSError):
            if time.time() - leftover.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                leftover.unlink()


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Keep two runs from both finding a file unchanged. The system frees the lock if a run is killed."""
    lock, give_up = None, time.monotonic() + LOCK_WAIT_SECONDS
    while lock is None and time.monotonic() < give_up:
        try:
            lock = _lock(folder)
        except (BlockingIOError, FileExistsError, PermissionError):
            time.sleep(0.02)
        except OSError:
            # Some network drives have no locks. The save is still atomic.
            break
    try:
        yield
    finally:
        if lock is not None:
            os.close(lock)


def _lock(folder: Path) -> int:
    if sys.platform == "win32":
        return os.open(folder / ".xlmilk-lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY | os.O_WRONLY)
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(handle)
        raise
    return handle
