"""A made-up Windows PC that has xlmilk, and traces of its user everywhere."""

import sys
from types import SimpleNamespace

import pytest

from xlmilk.excel.bundle import libraries, program
from xlmilk.excel.bundle.source import Source
from xlmilk.excel.setup import install

USER = "José Pérez"
PROFILE = rf"C:\Users\{USER}"
DLL = f"python3{sys.version_info.minor}.dll"
WINDOWS = {"sys_platform": "win32", "platform_system": "Windows"}


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def pip_install(venv, name, files, requires=(), version="1.0"):
    info, site = f"{name.replace('-', '_')}-{version}.dist-info", venv / "Lib/site-packages"
    lines = [f"Name: {name}", f"Version: {version}", "License-Expression: MIT"]
    files = {
        f"{info}/METADATA": "\n".join([*lines, *(f"Requires-Dist: {each}" for each in requires)]),
        f"{info}/licenses/LICENSE": f"The licence of {name}",
        **files,
    }
    site.mkdir(parents=True, exist_ok=True)
    put(site, files)
    record = [f"{each},{libraries._record_digest((site / each).read_bytes())}," for each in files]
    put(site, {f"{info}/RECORD": "\n".join([*record, f"{info}/RECORD,,"])})


def make_venv(venv):
    wide = PROFILE.encode("utf-16-le")
    put(
        venv,
        {"pyvenv.cfg": f"home = {PROFILE}", "Scripts/python.exe": "stub", "Scripts/activate.bat": PROFILE},
    )
    pip_install(
        venv,
        "xlmilk",
        {
            "xlmilk/__init__.py": "ours",
            "xlmilk/__pycache__/__init__.cpython-311.pyc": PROFILE,
            "xlmilk-1.0.dist-info/direct_url.json": "file:///C:/Users/Jos%C3%A9%20P%C3%A9rez/xlmilk",
            "../../Scripts/xlmilk.exe": wide,
            "../../share/xlmilk/examples/plant.xlsx": "example",
        },
        ["xlwings>=1", "Rich[colour]", 'pytest; extra == "test"'],
    )
    pip_install(
        venv,
        "xlwings",
        {"xlwings/main.py": "", "xlwings/pro/utils.py": "paid", "../../xlwings64-1.0.dll": "bridge"},
        ["pywin32; platform_system == 'Windows'", "appscript; platform_system == 'Darwin'"],
    )
    pip_install(
        venv,
        "pywin32",
        {
            "pywin32.pth": f"#\nwin32\nwin32\\lib\npythonwin\nimport pywin32_bootstrap\n{PROFILE}\\lib\n",
            "win32/win32api.pyd": "",
            "pywin32_system32/pythoncom311.dll": "com",
        },
    )
    pip_install(
        venv, "rich", {"rich.py": ""}, ["colour-names; extra == 'colour'", "ipython; extra == 'jupyter'"]
    )
    pip_install(venv, "colour-names", {"colour_names.py": ""}, ["rich"])
    pip_install(venv, "pip", {"pip/__init__.py": ""})


@pytest.fixture
def maker(tmp_path, monkeypatch):
    base, venv = tmp_path / USER / "Python", tmp_path / USER / "venv"
    own = ("python.exe", DLL, "vcruntime140.dll", "LICENSE.txt", "DLLs/_ctypes.pyd", "DLLs/libffi-8.dll")
    put(base, dict.fromkeys([*own, "Lib/os.py", "Lib/json/decoder.py"], "Python's"))
    strays = ["pip.ini", "herdbook.dll", "DLLs/herdbook.pyd", "Scripts/pip.exe", "Lib/sitecustomize.py"]
    strays += [
        "Lib/herdbook/a.py",
        "Lib/json/__pycache__/decoder.cpython-311.pyc",
        "Lib/site-packages/herdbook.py",
    ]
    put(base, dict.fromkeys(strays, PROFILE))
    make_venv(venv)
    for unrelated in ("herdbook", "pytest", "appscript", "ipython"):
        pip_install(venv, unrelated, {f"{unrelated}.py": PROFILE})
    site = venv / "Lib/site-packages"
    put(site, dict.fromkeys(["sitecustomize.py", "mine.pth", "xlwings/notes.txt", "../../pip.ini"], PROFILE))
    pc = SimpleNamespace(base=base, venv=venv, site=site, fault=None)
    pc.source = Source(base, [str(site)], site / "xlmilk", [PROFILE], WINDOWS)
    monkeypatch.setattr(Source, "running", lambda: pc.source)
    monkeypatch.setattr(install, "on_windows", lambda: True)
    monkeypatch.setattr(program, "fault", lambda folder: pc.fault)
    return pc
