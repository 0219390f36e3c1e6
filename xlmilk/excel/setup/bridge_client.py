"""Start Python and call it as the add-in's VBA does: through xlwings' DLL, and then over COM.

The doctor runs this module, in a process of its own, on the DLL's path and the interpreter's.
"""

import ctypes
import importlib
import sys
from pathlib import Path
from typing import Any

from xlmilk.excel.server import START

START_UNLESS_RUNNING = 1


class BridgeError(Exception):
    """The DLL's own reason."""


class _Variant(ctypes.Structure):
    _fields_ = (("header", ctypes.c_uint16 * 4), ("value", ctypes.c_void_p), ("rest", ctypes.c_void_p))


def start_command(interpreter: str) -> str:
    return f'"{interpreter}" -P -c "{START}"'


def ansi(text: str) -> bytes:
    """VBA hands a DLL its text in the system's code page."""
    return text.encode("mbcs", "replace")


def load_dll(path: str | Path) -> Any:
    """None if it does not load."""
    windows: Any = ctypes
    load = windows.WinDLL("kernel32").LoadLibraryA
    load.restype = ctypes.c_void_p
    handle = load(ansi(str(path)))
    return windows.WinDLL(str(path), handle=handle) if handle else None


def activate(dll: Any, command: str, activation: int = START_UNLESS_RUNNING) -> Any:
    """The COM server of the Python that `command` starts. It ends when this process does."""
    pythoncom, server = importlib.import_module("pythoncom"), _Variant()
    if dll.XLPyDLLActivateAuto(ctypes.byref(server), ansi(command), activation):
        raise BridgeError(ctypes.wstring_at(server.value))
    return pythoncom.ObjectFromAddress(server.value, pythoncom.IID_IDispatch)


def call(server: Any, method: str, *arguments: object) -> Any:
    as_method = importlib.import_module("pythoncom").DISPATCH_METHOD
    return server.Invoke(server.GetIDsOfNames(method), 0, as_method, True, *arguments)


def trial(dll_path: str, interpreter: str) -> None:
    pythoncom = importlib.import_module("pythoncom")
    if not (dll := load_dll(dll_path)):
        raise BridgeError(f"Windows does not load {dll_path}")
    server = activate(dll, start_command(interpreter))
    try:
        days = call(
            server, "CallUDF", "xlmilk.excel.entry", "calculate", ("XLMILK_SHELF_LIFE", 1e3), None, None
        )
    except pythoncom.com_error as error:
        report = error.excepinfo[2] if error.excepinfo else error.strerror
        raise BridgeError(str(report).strip().splitlines()[-1]) from None
    if not isinstance(days, float | int):
        raise BridgeError(f"A trial function answered {days}")


if __name__ == "__main__":
    try:
        trial(*sys.argv[1:])
    except BridgeError as failure:
        # The DLL's reason ends with the command, which the user did not write.
        sys.exit(" ".join(str(failure).partition("Command:")[0].split()))
