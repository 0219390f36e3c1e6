"""LibreOffice is the only VBA compiler at hand that is independent of the one that writes the add-in."""

import json
import os
import signal
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

from tests.outside import tool

SYSTEM_PYTHON = Path("/usr/bin/python3")


@pytest.fixture
def pipe_to_libreoffice(tmp_path):
    if not SYSTEM_PYTHON.exists() or subprocess.run([SYSTEM_PYTHON, "-I", "-c", "import uno"]).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("python3-uno is missing; .ci/run installs it")
    pipe = uuid.uuid4().hex
    options = [f"-env:UserInstallation={tmp_path.as_uri()}", f"--accept=pipe,name={pipe};urp;"]
    with subprocess.Popen(
        [tool("soffice"), "--headless", "--norestore", *options],
        stdin=subprocess.DEVNULL,
        start_new_session=True,
    ) as office:
        yield pipe
        os.killpg(office.pid, signal.SIGKILL)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, `uno` is in a Python of LibreOffice's own")
@pytest.mark.slow
def test_each_module_compiles_and_would_not_with_a_mistake(addin, modules, pipe_to_libreoffice):
    script = Path(__file__).with_name("compile_in_libreoffice.py")
    done = subprocess.run(
        [SYSTEM_PYTHON, "-I", script, pipe_to_libreoffice, addin], capture_output=True, text=True, timeout=180
    )
    assert done.returncode == 0, done.stderr
    ours = [name for name in modules if name.startswith("Xlmilk")]
    assert len(ours) >= 4
    assert json.loads(done.stdout) == {name: ["none"] for name in ours}
