"""`xlmilk addin bundle`: this PC's own Python, xlmilk and its libraries, in a zip."""

import contextlib
import io
import re
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO
from urllib.parse import quote

from xlmilk.errors import InputError, XlmilkError
from xlmilk.excel.bundle import launchers, program
from xlmilk.excel.bundle.libraries import EXAMPLES, SITE, Library, needed_libraries
from xlmilk.excel.bundle.source import USE_PYTHON_ORG, Source
from xlmilk.excel.setup import install
from xlmilk.files import saving
from xlmilk.files.provenance import Origin
from xlmilk.progress import Progress
from xlmilk.retrying import patiently
from xlmilk.version import VERSION


def bundle_to(path: Path, progress: Progress) -> str:
    if path.suffix.lower() != ".zip":
        raise InputError(f"{path.name} has to end in .zip.")
    if not install.on_windows():
        raise XlmilkError(
            "The bundle is made of this computer's own Python, and this is not Windows. Install xlmilk on any"
            " Windows PC, and make it there."
        )
    saving.check_writable(path)
    task = "Making the bundle"
    progress(task, 0, 3)
    source = Source.running()
    libraries = needed_libraries(source)
    python = _python(source, libraries)
    published = {place for each in libraries for place in each.as_published}
    _refuse_personal({name: python[name] for name in python.keys() - published}, source.personal_folders)
    progress(task, 1, 3)
    _try_out(python)
    progress(task, 2, 3)
    files = {**_beside_python(python, libraries), **{f"python/{name}": each for name, each in python.items()}}
    notices = saving.save(path, lambda file: _zip(files, file), origin=Origin("bundle"))
    progress(task, 3, 3)
    made = (
        f"Made {path} ({path.stat().st_size / 1e6:.0f} MB), with Python and {len(libraries) - 1} libraries."
        " On the other PC, unzip it and double-click install.cmd."
    )
    return " ".join([made, *notices])


def _python(source: Source, libraries: Sequence[Library]) -> dict[str, bytes]:
    name = source.library_name
    files = {place: patiently(path.read_bytes) for place, path in source.python_files().items()}
    for library in libraries:
        files |= library.files
    # With this file, and no `import site` in it, Python heeds no variable, registry key or user's package.
    folders = [
        f"{name}.zip",
        ".",
        "DLLs",
        "Lib",
        SITE,
        *(path for each in libraries for path in each.search_path),
    ]
    files[f"{name}._pth"] = launchers.windows_text("\n".join(folders).replace("/", "\\") + "\n")
    return {**files, program.FILE_LIST: program.file_list(files)}


def _beside_python(python: Mapping[str, bytes], libraries: Sequence[Library]) -> dict[str, bytes]:
    index = "".join(f"{each.name} {each.version}: {each.licence}\n" for each in libraries)
    return {
        **launchers.for_the_zip(),
        "Read me.txt": launchers.windows_text(launchers.READ_ME.format(version=VERSION)),
        **{f"examples/{Path(name).name}": python[name] for name in python if name.startswith(EXAMPLES)},
        "licences/Contents.txt": launchers.windows_text(f"Python: PSF License\n{index}"),
        "licences/Python/LICENSE.txt": python["LICENSE.txt"],
        **{f"licences/{each.name}/{name}": text for each in libraries for name, text in each.licence_files()},
    }


def _refuse_personal(files: Mapping[str, bytes], folders: Sequence[str]) -> None:
    """No such file is chosen, so this finds one that somebody has edited."""
    forms = set()
    for folder in folders:
        parts = re.split(r"[\\/]", folder)
        spellings = [
            *(mark.join([*parts, ""]) for mark in ("\\", "\\\\", "/")),
            quote("/".join([*parts, ""]), ":/"),
        ]
        forms |= {
            each.encode(code, "replace").lower() for each in spellings for code in ("utf-8", "utf-16-le")
        }
    for name, content in sorted(files.items()):
        if any(form in text for text in map(bytes.lower, _with_parts(name, content)) for form in forms):
            raise XlmilkError(
                f"{name} names a folder of this PC, so no bundle was made. Put the original file back, or"
                " install Python and xlmilk afresh."
            )


def _with_parts(name: str, content: bytes) -> list[bytes]:
    """Excel writes a workbook's folder into it."""
    if name.endswith(".xlsx"):
        with contextlib.suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as workbook:
            return [workbook.read(part) for part in workbook.namelist()]
    return [content]


def _try_out(python: Mapping[str, bytes]) -> None:
    """A fault is better found here than at the plant."""
    with tempfile.TemporaryDirectory(prefix="xlmilk-", ignore_cleanup_errors=True) as folder:
        program.write(Path(folder), python.items())
        if fault := program.fault(Path(folder)):
            raise XlmilkError(f"A copy of this Python does not run by itself ({fault}). {USE_PYTHON_ORG}")


def _zip(files: Mapping[str, bytes], file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w") as bundle:
        for name, content in sorted(files.items()):
            # Given by name alone, an entry would carry this PC's clock.
            bundle.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
