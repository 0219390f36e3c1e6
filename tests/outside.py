"""Outside tools and other people's files. A missing tool skips a test, except in CI."""

import csv
import io
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


def shared_file(name):
    if not (SHARED / name).exists():
        pytest.skip(f"{name} belongs to other people, and is only read where ../shared has it")
    return SHARED / name


def tool(name):
    found = shutil.which(
        name, path=os.pathsep.join([str(ROOT / ".ci/tools/node_modules/.bin"), os.environ["PATH"]])
    )
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"{name} is not installed; .ci/run installs it"
        )
    return found


def _converted(paths, kind):
    folder = paths[0].parent / "libreoffice"
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        [tool("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths],
        check=True,
        capture_output=True,
        timeout=180,
    )
    return folder


def resaved_by_libreoffice(*paths):
    """Copies that LibreOffice has opened, calculated where values were missing, and saved."""
    folder = _converted(paths, "xlsx")
    return [folder / path.name for path in paths]


def shown_by_libreoffice(path):
    """Each sheet's cells as the text on the screen."""
    folder = _converted(
        [path], "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true,false,false,-1"
    )
    return {
        each.stem.removeprefix(f"{path.stem}-"): list(csv.reader(io.StringIO(each.read_text("utf-8"))))
        for each in folder.glob("*.csv")
    }


def validator_errors(path):
    """What Microsoft's Open XML SDK finds wrong."""
    report = json.loads(
        subprocess.run([tool("ooxml-validator"), path], capture_output=True, timeout=120).stdout
    )
    assert report["ok"] == (not report["errors"])
    return sorted(error["description"] for error in report["errors"])
