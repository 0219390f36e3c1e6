"""The short run, made for each kind of user name."""

import os
import tempfile
from pathlib import Path

from xlmilk.files import folders


def test_the_addins_python_has_the_users_folders_and_solves(excel):
    said = excel.press("Open example")
    path = Path(excel.book.FullName)
    assert path.parent == Path(os.environ["USERPROFILE"], "Documents"), said
    for name in ("USERNAME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TEMP"):
        assert excel.in_python(f"__import__('os').environ['{name}']") == os.environ[name]
    assert excel.in_python("__import__('tempfile').gettempdir()") == tempfile.gettempdir()
    assert excel.in_python("str(sys.modules['xlmilk.files.folders'].log_folder())") == str(
        folders.log_folder()
    )

    plan = dict(excel.enter("=XLMILK_MSLOP(Suppliers!A:D,,,300,,'Lab results'!A:D)"))
    assert plan["Status"] == "Proved best"
    assert plan["Net cost ($/day)"] <= 300
    excel.book.Close(False)
    path.unlink()
