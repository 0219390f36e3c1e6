"""Put the add-in where Excel loads it, and take it away again."""

import os
import sys
from pathlib import Path

from xlmilk.errors import InputError, SaveError, XlmilkError
from xlmilk.excel.code_page import name_for_excel
from xlmilk.excel.setup.build import build
from xlmilk.files import saving
from xlmilk.files.provenance import Origin

ADDIN_NAME = "xlmilk.xlam"
ADDIN = Origin("add-in")
NOT_SERVED = (
    "The add-in needs desktop Excel on Windows, and this is not Windows. Save the workbook and run `xlmilk"
    " solve` on it: that writes the same result sheets."
)


def on_windows() -> bool:
    return sys.platform == "win32"


def installed_path() -> Path:
    """Excel loads and trusts whatever is in the user's own XLSTART folder."""
    return Path(
        os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming",
        "Microsoft",
        "Excel",
        "XLSTART",
        ADDIN_NAME,
    )


def interpreter() -> str:
    if path := name_for_excel(sys.executable):
        return path
    raise XlmilkError(
        f"Excel can't start Python from {sys.executable}, because of the letters in that path. Install xlmilk"
        " from the bundle, or in a folder such as C:\\Users\\Public\\xlmilk."
    )


def build_to(path: Path) -> str:
    if path.suffix.lower() != ".xlam":
        raise InputError(f"{path.name} has to end in .xlam.")
    notices = saving.save_bytes(path, build(interpreter()), ADDIN)
    return " ".join(
        [f"Built {path}. It starts {interpreter()}, so it works on this computer only.", *notices]
    )


def install() -> str:
    if not on_windows():
        raise XlmilkError(NOT_SERVED)
    path = installed_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        notices = saving.save_bytes(path, build(interpreter()), ADDIN)
    except SaveError as error:
        raise XlmilkError(f"{path} could not be written. Close every Excel window, and try again.") from error
    return " ".join([f"Installed {path}. Start Excel, and look for the xlmilk tab.", *notices])


def remove() -> str:
    if not on_windows():
        raise XlmilkError(NOT_SERVED)
    path = installed_path()
    try:
        notices = saving.remove(path, ADDIN)
    except FileNotFoundError:
        return "The add-in is not installed."
    except PermissionError:
        raise XlmilkError(f"{path} is in use. Close every Excel window, and try again.") from None
    return " ".join([f"Removed {path}. Your workbooks are untouched.", *notices])
