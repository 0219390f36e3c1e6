"""The installed commands, each in a process of its own."""

import contextlib
import json
import os
import tempfile
import winreg
from pathlib import Path

from xlmilk.excel.setup import policies


def test_a_workbook_goes_through_every_command(installed, tmp_path):
    book = "Łódź mleko.xlsx"
    installed("new", book, "--case", "S1", "--set", "Planning horizon=2")
    installed("check", book)
    solved = json.loads(installed("solve", book, "--json"))
    analyzed = json.loads(installed("analyze", book, "--json"))
    assert analyzed["mslop"]["daily_cost"] == solved["mslop"]["daily_cost"]
    installed("anonymize", book, "-o", "no names.xlsx")
    installed("diff", book, "no names.xlsx")
    installed("batch", "*.xlsx", "--out", "all solved")
    assert {book, "no names.xlsx"} <= {path.name for path in (tmp_path / "all solved").iterdir()}
    assert "days" in installed("shelf-life", "--count", "1000")


def test_the_doctor_fails_without_pywin32(installed, tmp_path):
    (tmp_path / "win32com.py").write_text("raise ModuleNotFoundError(\"No module named 'win32com'\")")
    assert "can't load pywin32" in installed("addin", "doctor", status=1, PYTHONPATH=str(tmp_path))


def test_the_doctor_passes_on_the_dlls_reason(installed):
    # Not under the profile: Python reads PYTHONPATH before the server can mend it.
    with tempfile.TemporaryDirectory(dir=os.environ["PUBLIC"]) as folder:
        Path(folder, "sitecustomize.py").write_text(
            "import os, sys\nif 'serve(' in sys.orig_argv[-1]: os._exit(5)"
        )
        said = installed("addin", "doctor", status=1, PYTHONPATH=folder)
    assert "started as Excel starts it (Python process exited" in said


@contextlib.contextmanager
def setting(hive, path, name, kind, value):
    with winreg.CreateKeyEx(hive, path, access=winreg.KEY_ALL_ACCESS) as key:
        winreg.SetValueEx(key, name, 0, kind, value)
        try:
            yield
        finally:
            winreg.DeleteValue(key, name)


def test_policies_are_read_from_the_real_registry():
    intune = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
    rules = f"{policies.CHILD_PROCESSES.guid}=2|{policies.WIN32_CALLS.guid.upper()}=1"
    with setting(winreg.HKEY_LOCAL_MACHINE, intune, "ASRRules", winreg.REG_SZ, rules):
        assert policies.defender_mode(policies.WIN32_CALLS) == (policies.Mode.BLOCK, "Intune")
    assert policies.addin_bans() == []
    office = r"Software\Policies\Microsoft\Office\16.0\Excel\Security"
    with setting(winreg.HKEY_CURRENT_USER, office, "RequireAddinSig", winreg.REG_DWORD, 1):
        assert ["signed" in ban for ban in policies.addin_bans()] == [True]
