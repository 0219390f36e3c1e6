import pytest

from tests.excel.memory_excel import MemoryExcel
from xlmilk.excel import actions
from xlmilk.excel.build import build

INTERPRETER = r"C:\Users\Büro & Söhne\xlmilk 100%\Scripts\python.exe"


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlmilk.xlam"
    path.write_bytes(build(INTERPRETER))
    return path


@pytest.fixture
def excel(addin, tmp_path, monkeypatch):
    monkeypatch.setattr(actions, "documents_folder", lambda: tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return MemoryExcel(addin)
