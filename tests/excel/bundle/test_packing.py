import io
import shutil
import tomllib
import zipfile
from dataclasses import replace

import pytest
from packaging.requirements import Requirement

from tests.excel.bundle.conftest import DLL, PROFILE, USER, pip_install, put
from tests.excel.bundle.traces import traces
from tests.outside import ROOT
from xlmilk.excel.setup import install

BUNDLE = ("addin", "bundle", "-o", "b.zip")
SITE = "python/Lib/site-packages/"
PERSONAL = [USER, PROFILE, "herdbook", ".pyc", "direct_url", "pyvenv", "customize", "pip.ini", "__editable__"]


def contents(path):
    with zipfile.ZipFile(path) as bundle:
        return {name: bundle.read(name) for name in bundle.namelist()}


def test_the_bundle_holds_python_what_xlmilk_needs_and_no_more(xlmilk, maker, tmp_path):
    assert "4 libraries" in xlmilk(*BUNDLE).out
    files, pth = contents(tmp_path / "b.zip"), f"python/{DLL[:-4]}._pth"
    assert {name for name in files if ".dist-info" not in name and not name.startswith("licences")} == {
        *("install.cmd", "uninstall.cmd", "Read me.txt", "examples/plant.xlsx", pth),
        *(f"python/{name}" for name in ("python.exe", DLL, "vcruntime140.dll", "LICENSE.txt", "Lib/os.py")),
        *(f"python/{name}" for name in ("DLLs/_ctypes.pyd", "DLLs/libffi-8.dll", "Lib/json/decoder.py")),
        *(f"python/{name}" for name in ("xlwings64-1.0.dll", "pythoncom311.dll", "xlmilk-files.json")),
        "python/share/xlmilk/examples/plant.xlsx",
        *(SITE + name for name in ("xlmilk/__init__.py", "xlwings/main.py", "rich.py", "colour_names.py")),
        *(SITE + name for name in ("pywin32.pth", "win32/win32api.pyd", "pywin32_system32/pythoncom311.dll")),
    }
    for name in ("xlmilk", "xlwings", "pywin32", "rich", "colour-names"):
        assert files[f"licences/{name}/LICENSE"] == f"The licence of {name}".encode()
        assert f"{name} 1.0: MIT".encode() in files["licences/Contents.txt"]
    assert files["licences/Python/LICENSE.txt"] == b"Python's"
    site = r"Lib\site-packages"
    assert files[pth].decode().split()[1:] == [
        ".",
        "DLLs",
        "Lib",
        site,
        rf"{site}\win32",
        rf"{site}\win32\lib",
    ]
    assert files["install.cmd"].isascii() and b"\n" not in files["install.cmd"].replace(b"\r\n", b"")


def test_nothing_personal_is_in_it(xlmilk, maker, tmp_path):
    xlmilk(*BUNDLE)
    assert list(traces(tmp_path / "b.zip", PERSONAL)) == []
    whole = shutil.make_archive(tmp_path / "whole", "zip", maker.venv)
    found = set(traces(whole, PERSONAL))
    assert {("Scripts/xlmilk.exe", USER), ("pyvenv.cfg", USER), ("pyvenv.cfg", "pyvenv")} <= found


def test_an_editable_install_gives_what_a_wheel_would(xlmilk, maker, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    shutil.rmtree(maker.site / "xlmilk-1.0.dist-info")
    finder = {"__editable__.xlmilk-1.0.pth": "import finder", "__editable___xlmilk_finder.py": PROFILE}
    pip_install(maker.venv, "xlmilk", finder)
    maker.source = replace(maker.source, package=ROOT / "xlmilk")
    assert "Install xlmilk with pip" in xlmilk(*BUNDLE, status=1).err
    for requirement in map(Requirement, project["project"]["dependencies"]):
        for old in maker.site.glob(f"{requirement.name}-*"):
            shutil.rmtree(old)
        [least] = [each.version for each in requirement.specifier if each.operator == ">="]
        pip_install(maker.venv, requirement.name, {}, version=least)
    xlmilk(*BUNDLE)
    files = contents(tmp_path / "b.zip")
    code = [each for each in (ROOT / "xlmilk").rglob("*.*") if "__pycache__" not in each.parts]
    assert {SITE + each.relative_to(ROOT).as_posix() for each in code} <= files.keys()
    assert {name for name in files if name.startswith("examples/")} == {
        f"examples/{each.name}" for each in (ROOT / "workbooks").glob("*.xlsx")
    }
    assert list(traces(tmp_path / "b.zip", PERSONAL)) == []


def test_an_installed_bundle_makes_the_same_bundle(xlmilk, maker, tmp_path):
    xlmilk(*BUNDLE)
    shutil.unpack_archive(tmp_path / "b.zip", tmp_path / "plant")
    site = tmp_path / "plant" / SITE
    maker.source = replace(
        maker.source, base=site.parents[1], search_path=[str(site)], package=site / "xlmilk"
    )
    xlmilk("addin", "bundle", "-o", "c.zip")
    assert contents(tmp_path / "c.zip").keys() == contents(tmp_path / "b.zip").keys()


def saved_by_excel():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as workbook:
        workbook.writestr("xl/workbook.xml", f'<absPath url="{PROFILE}\\Documents\\"/>' * 9)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("Python/Lib/os.py", repr(rf"{PROFILE}\lib")),
        ("venv/Lib/site-packages/rich.py", f"c:/users/{USER}/lib"),
        ("venv/Lib/site-packages/win32/win32api.pyd", rf"{PROFILE}\build".encode("utf-16-le")),
        ("venv/share/xlmilk/examples/plant.xlsx", saved_by_excel()),
    ],
    ids=["Python", "library", "UTF-16", "example"],
)
def test_an_edited_file_that_names_the_users_folder_is_refused(xlmilk, maker, tmp_path, name, content):
    put(tmp_path / USER, {name: content})
    assert f"{name.rpartition('/')[2]} names a folder of this PC" in xlmilk(*BUNDLE, status=1).err
    assert not (tmp_path / "b.zip").exists()


def test_a_published_file_that_happens_to_name_the_folder_is_no_obstacle(xlmilk, maker):
    pip_install(maker.venv, "rich", {"rich.py": rf"For example {PROFILE}\a.txt"})
    xlmilk(*BUNDLE)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda pc: shutil.rmtree(pc.site / "pywin32-1.0.dist-info"), "no record of pywin32"),
        (lambda pc: pip_install(pc.venv, "rich", {}, ["xlwings>=2"]), "xlwings>=2, and this Python has 1.0"),
        (
            lambda pc: pip_install(pc.venv, "rich", {"__editable__.rich.pth": ""}),
            "rich is installed as editable",
        ),
        (lambda pc: (pc.site / "rich.py").unlink(), "rich.py is missing"),
        (lambda pc: (pc.base / DLL).unlink(), f"has no {DLL}"),
        (lambda pc: (pc.base / "conda-meta").mkdir(), "Conda's Python"),
        (lambda pc: setattr(pc, "fault", "DLL load failed"), "does not run by itself (DLL load failed)"),
    ],
)
def test_a_bundle_that_would_not_work_is_not_made(xlmilk, maker, tmp_path, spoil, said):
    spoil(maker)
    assert said in xlmilk(*BUNDLE, status=1).err
    assert not (tmp_path / "b.zip").exists()


def test_only_an_earlier_bundle_is_replaced(xlmilk, maker, tmp_path):
    (tmp_path / "b.zip").write_text("mine")
    assert "b (kept 1).zip" in xlmilk(*BUNDLE).out
    put(maker.base, {"Lib/os.py": "newer"})
    assert "kept" not in xlmilk(*BUNDLE).out


def test_other_systems_and_other_endings_are_refused(xlmilk, monkeypatch):
    monkeypatch.setattr(install, "on_windows", lambda: False)
    assert "this is not Windows" in xlmilk(*BUNDLE, status=1).err
    assert "end in .zip" in xlmilk("addin", "bundle", "-o", "b.xlam", status=2).err
