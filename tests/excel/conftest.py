import pytest
from pyopenvba import ExcelFile

from tests.excel.memory_excel import MemoryExcel
from xlmilk.excel.buttons import actions
from xlmilk.excel.server import import_xlwings
from xlmilk.excel.setup.build import build

# On Windows, the tests must not kill the Excel of whoever runs them.
import_xlwings()

INTERPRETER = r"C:\Users\Büro & Söhne\xlmilk 100%\Scripts\python.exe"


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlmilk.xlam"
    path.write_bytes(build(INTERPRETER))
    return path


@pytest.fixture(scope="session")
def modules(addin):
    with ExcelFile(str(addin)) as file:
        return {name: file.get_module(name).replace("\r", "") for name in file.module_names()}


@pytest.fixture
def excel(addin, tmp_path, monkeypatch):
    monkeypatch.setattr(actions, "documents_folder", lambda: tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return MemoryExcel(addin)
