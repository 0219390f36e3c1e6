"""xlwings' exit handler kills other Excel processes. No Python that xlmilk starts may run it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from xlmilk.excel import server
from xlmilk.excel.setup import doctor

# Each Python gets xlwings' real Windows engine and exit handler, with a note in the place of the killing.
SITE = """
import importlib.machinery, os, pathlib, sys

def note(name):
    pathlib.Path(__file__).with_name(name).touch()

class AsOnWindows:
    def find_spec(self, name, path=None, target=None):
        if name == os.environ["FAILING_IMPORT"]:
            raise ImportError("planted")
        if name != "xlwings":
            return None
        spec = importlib.machinery.PathFinder.find_spec(name)
        load = spec.loader.exec_module

        def load_with_engine(xlwings):
            load(xlwings)
            from tests.excel.windows_engine import load_windows_engine

            load_windows_engine()
            xlwings._xlwindows.Apps.cleanup = lambda: note("killed")
            # The server ends at its first look for a message.
            events = sys.modules["win32event"]
            events.MsgWaitForMultipleObjects = lambda *_: events.WAIT_OBJECT_0
            sys.modules["pythoncom"].PumpWaitingMessages = lambda: True
            note("loaded")
            if os.environ["FAILING_IMPORT"] == "the end of xlwings":
                del sys.modules["xlwings._xlwindows"]
                raise ImportError("planted")

        spec.loader.exec_module = load_with_engine
        return spec

sys.meta_path.insert(0, AsOnWindows())
"""
START = server.START.replace("$(CLSID)", "{506e67c3-55b5-48c3-a035-eed5deea7d6d}")
EARLIER_ADDIN = "import xlwings; import xlmilk.excel.entry"
COMMANDS = """
import sys
from xlmilk.cli import main
from xlmilk.excel.setup import install

install.on_windows = lambda: True
for action in (["build", "-o", "a.xlam"], ["install"]):
    assert main(["addin", *action]) == 0
main(["addin", "doctor"])
assert main(["addin", "remove"]) == 0
assert "xlwings" not in sys.modules
"""


@pytest.fixture
def python(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SITE)

    def run(code, failing=""):
        path = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
        done = subprocess.run(
            [sys.executable, "-P", "-c", code],
            env={**os.environ, "PYTHONPATH": path, "FAILING_IMPORT": failing, "APPDATA": str(tmp_path)},
            cwd=tmp_path,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=120,
        )
        assert ("planted" in done.stderr, done.returncode) == (bool(failing), int(bool(failing))), done.stderr
        return done.stdout, {name for name in ("loaded", "killed") if (tmp_path / name).exists()}

    return run


def test_xlwings_by_itself_runs_the_handler(python):
    assert python("import xlwings")[1] == {"loaded", "killed"}


def test_the_server_does_not_though_it_got_no_call_and_other_handlers_still_run(python):
    output, notes = python(
        f"{START}; import atexit, os, sys; atexit.register(print, os.path.samefile('.', sys.prefix))"
    )
    assert notes == {"loaded"}
    assert "xlwings server running" in output
    assert output.splitlines()[-1] == "True"


@pytest.mark.parametrize(
    ("code", "failing", "notes"),
    [
        (START, "xlmilk.excel", set()),
        (START, "the end of xlwings", {"loaded"}),
        (doctor._PROBE, "xlmilk.excel.server", set()),
        (doctor._PROBE, "xlmilk.excel.buttons.actions", {"loaded"}),
        (EARLIER_ADDIN, "xlmilk.excel.buttons.actions", {"loaded"}),
    ],
    ids=[
        "server: xlmilk",
        "server: xlwings",
        "doctor: old xlmilk",
        "doctor: broken xlmilk",
        "earlier add-in",
    ],
)
def test_a_failed_import_does_not_leave_the_handler(python, code, failing, notes):
    assert python(code, failing)[1] == notes


def test_of_the_addin_commands_only_the_doctors_child_loads_xlwings_and_without_the_handler(python):
    output, notes = python(COMMANDS)
    assert "starts and loads xlmilk" in output
    assert notes == {"loaded"}
