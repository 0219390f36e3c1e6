"""Build the .xlam from the installed xlwings' own add-in, without Excel."""

import io
import re
import tempfile
import zipfile
from importlib import metadata, resources
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from pyopenvba import ExcelFile

from xlmilk.errors import XlmilkError
from xlmilk.excel.catalog import ARGUMENT_HELP, BUTTONS, FUNCTIONS
from xlmilk.version import VERSION

PROJECT = "xlmilk"
RIBBON_MODULE = "XlmilkRibbon"
INTERPRETER, BUILT_WITH_XLWINGS, BUILT_WITH_XLMILK = "INTERPRETER_WIN", "XLWINGS VERSION", "XLMILK VERSION"
_PROCEDURE = r"(?ms)^Function {name}\(.*?^End Function"


def build(interpreter: str) -> bytes:
    xlwings = metadata.distribution("xlwings")
    with tempfile.TemporaryDirectory(prefix="xlmilk-") as folder:
        draft = Path(folder, "draft.xlam")
        with ExcelFile(str(xlwings.locate_file("xlwings/quickstart_addin_ribbon.xlam"))) as addin:
            addin.set_module(
                "xlwings", _with_crlf(_secured(addin.get_module("xlwings").replace("\r\n", "\n")))
            )
            project = addin.vba_project()
            project.delete_module("RibbonMyAddin")
            for name, source in our_modules().items():
                project.add_module(name, _with_crlf(source))
            project.name = PROJECT
            addin.save(str(draft))
        settings = {INTERPRETER: interpreter, BUILT_WITH_XLWINGS: xlwings.version, BUILT_WITH_XLMILK: VERSION}
        return _finished(draft.read_bytes(), settings)


def our_modules() -> dict[str, str]:
    return {
        "XlmilkBridge": _vba_file("XlmilkBridge.bas"),
        RIBBON_MODULE: _ribbon_vba(),
        "XlmilkFunctions": _functions_vba(),
        "XlmilkWizard": _wizard_vba(),
    }


def _vba_file(name: str) -> str:
    return resources.files(__package__).joinpath("vba", name).read_text("ascii")


def _with_crlf(source: str) -> str:
    return source.replace("\n", "\r\n")


def _secured(source: str) -> str:
    """xlwings' module, licence notice and all, with the two functions that trust a workbook replaced."""
    overrides = _vba_file("xlwings_overrides.bas")
    for name in ("GetConfig", "XLPyCommand"):
        pattern = _PROCEDURE.format(name=name)
        theirs, ours = re.findall(pattern, source), re.findall(pattern, overrides)
        if len(theirs) != 1 or "BSD 3-clause" not in source:
            raise XlmilkError(
                "This version of xlwings is laid out differently than xlmilk expects. Install xlmilk again,"
                " to get one that it was tested with."
            )
        source = source.replace(theirs[0], ours[0])
    return source.replace('PROJECT_NAME As String = "myaddin"', f'PROJECT_NAME As String = "{PROJECT}"')


def _vba_text(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _ribbon_vba() -> str:
    callbacks = [
        f"Public Sub {each.callback}(control As IRibbonControl)\n    RunAction {_vba_text(each.action)}\nEnd"
        " Sub\n"
        for each in BUTTONS
    ]
    return "\n".join(
        [
            "Option Explicit\n",
            "Public Sub OnRibbonLoad(ribbon As IRibbonUI)\n    DescribeFunctions\nEnd Sub\n",
            *callbacks,
        ]
    )


def _functions_vba() -> str:
    wrappers = [
        f"Public Function {each.name}({', Optional '.join(each.arguments)})\n"
        f"    {each.name} = RunFunction(Array({_vba_text(each.name)}, {', '.join(each.arguments)}))\n"
        "End Function\n"
        for each in FUNCTIONS
    ]
    return "\n".join(["Option Explicit\n", *wrappers])


def _wizard_vba() -> str:
    """Excel refuses MacroOptions while no workbook is open, so every button tries again."""
    lines = ["Option Explicit", "Option Private Module", "", "Private described As Boolean", ""]
    lines += ["Public Sub DescribeFunctions()", "    If described Then Exit Sub", "    On Error GoTo later"]
    for each in FUNCTIONS:
        helps = ", _\n        ".join(_vba_text(ARGUMENT_HELP[argument]) for argument in each.arguments)
        lines.append(
            f"    Application.MacroOptions Macro:={_vba_text(each.name)},"
            f" Description:={_vba_text(each.help)}, Category:={_vba_text(PROJECT)},"
            f" ArgumentDescriptions:=Array( _\n        {helps})"
        )
    # MacroOptions marks the add-in as changed, and Excel would offer to save it.
    return "\n".join(
        [*lines, "    ThisWorkbook.Saved = True", "    described = True", "later:", "End Sub", ""]
    )


def _ribbon_xml() -> str:
    groups = []
    for group in dict.fromkeys(each.group for each in BUTTONS):
        buttons = "".join(
            f'<button id="xlmilk_{each.action}" label={quoteattr(each.label)} size="large"'
            f' imageMso="{each.image}" supertip={quoteattr(each.help)}'
            f' onAction="{RIBBON_MODULE}.{each.callback}"/>'
            for each in BUTTONS
            if each.group == group
        )
        groups.append(f'<group id="xlmilk{group}" label="{group}">{buttons}</group>')
    return (
        '<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui"'
        f' onLoad="{RIBBON_MODULE}.OnRibbonLoad"><ribbon><tabs><tab id="xlmilkTab"'
        f' label="xlmilk">{"".join(groups)}</tab></tabs></ribbon></customUI>'
    )


def _finished(draft: bytes, settings: dict[str, str]) -> bytes:
    rows = "".join(
        f'<row r="{row}">'
        + "".join(
            f'<c r="{column}{row}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'
            for column, text in zip("AB", pair)
        )
        + "</row>"
        for row, pair in enumerate(settings.items(), start=1)
    )
    edits = {
        "customUI/customUI.xml": (r"(?s)\A.*\Z", _ribbon_xml()),
        "xl/workbook.xml": (r"_myaddin\.conf", f"{PROJECT}.conf"),
        "xl/worksheets/sheet1.xml": (r"(?s)<sheetData>.*</sheetData>", f"<sheetData>{rows}</sheetData>"),
        "docProps/core.xml": (r"(?s)<dc:title ?/>.*</cp:lastModifiedBy>", f"<dc:title>{PROJECT}</dc:title>"),
    }
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(draft)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for part in source.namelist():
            content = source.read(part)
            if part in edits:
                pattern, replacement = edits[part]
                content = replacement.join(re.split(pattern, content.decode(), maxsplit=1)).encode()
            target.writestr(part, content)
    return file.getvalue()
