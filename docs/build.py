"""`python -m docs.build` writes input-sheets.md from the schema; `--pictures` also renders the pictures."""

import subprocess
import sys
import tempfile
from pathlib import Path

from xlmilk.inputs import schema
from xlmilk.inputs.schema import settings as settings_schema
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.text import as_text

FOLDER = Path(__file__).parent
PICTURES = {
    "suppliers": "Your farms: each one's volume",
    "summary": "You asked for",
    "result": "You asked for",
    "trade-off": "what less spoilage costs",
}


def _allowed(field: Field) -> str:
    if field.kind in ("number", "whole", "percent"):
        return "any amount" if field.minimum < -1e9 else field.allowed
    return ", ".join(field.choices) or {"yes/no": "Yes, No"}.get(field.kind, "")


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("<", "&lt;") for cell in cells) + " |"


def input_sheets_page() -> str:
    lines = [
        "# The input sheets",
        "",
        (
            f"Workbook format {settings_schema.WORKBOOK_FORMAT}. [The workbook reference](workbook.md) says"
            " how these tables may be laid out and typed. Units and defaults are given in dollars and pounds,"
            " and follow [Currency and Pay unit](currency.md)."
        ),
        "This page is written by `python -m docs.build` from the schema that the reader uses.",
        "",
        "## Settings",
        "",
        (
            "The columns are `Setting`, `Value`, `Unit` and `Notes`. A blank or missing setting takes its"
            " default."
        ),
    ]
    for section, settings in settings_schema.SECTIONS.items():
        lines += [
            "",
            f"### {section}",
            "",
            "| Setting | Unit | Default | Allowed | Meaning |",
            "|---|---|---|---|---|",
        ]
        for each in settings:
            default = "Yes" if each.default is True else as_text(each.default)
            source = f" Source: {each.source}." if each.source else ""
            lines.append(_row(f"`{each.name}`", each.unit, default, _allowed(each), each.help + source))
    for sheet in schema.INPUT_SHEETS[1:]:
        limit = f" At most {sheet.most_rows:,} {sheet.rows_are}."
        default = (
            f" Without the sheet, the template's rows are used. {sheet.source}" if sheet.template_rows else ""
        )
        lines += [
            "",
            f"## {sheet.name}",
            "",
            sheet.purpose + limit + default,
            "",
            "| Column | Allowed | Meaning | Also known as |",
            "|---|---|---|---|",
        ]
        for each in sheet.columns:
            name = f"`{each.header}`" + (
                ", required" if each.required else "" if each.in_template else ", not in the template"
            )
            others = (
                "As on Suppliers"
                if each is schema.SUPPLIER and sheet is not schema.SUPPLIERS
                else ", ".join(map(str.strip, each.synonyms))
            )
            lines.append(_row(name, _allowed(each), each.help, others))
    return "\n".join(lines) + "\n"


def render_pictures() -> None:
    """Needs LibreOffice, Poppler and ImageMagick."""
    with tempfile.TemporaryDirectory() as folder:
        example = FOLDER.parent / "workbooks" / "example-plant.xlsx"
        subprocess.run(
            ["soffice", "--headless", "--convert-to", "pdf", "--outdir", folder, example],
            check=True,
            capture_output=True,
        )
        pdf = Path(folder, example.name).with_suffix(".pdf")
        pages = subprocess.run(
            ["pdftotext", pdf, "-"], check=True, capture_output=True, text=True
        ).stdout.split("\f")
        for name, words in PICTURES.items():
            number = str(max(at for at, text in enumerate(pages, start=1) if words in text))
            height = {"suppliers": 362, "summary": 590, "trade-off": 510, "result": 268}[name]
            page = subprocess.run(
                [
                    "pdftoppm",
                    "-r",
                    "130",
                    "-f",
                    number,
                    "-l",
                    number,
                    "-H",
                    str(round(1.3 * height)),
                    "-png",
                    pdf,
                ],
                check=True,
                capture_output=True,
            )
            picture = FOLDER / "pictures" / f"{name}.png"
            subprocess.run(
                ["convert", "-", "-trim", "-bordercolor", "white", "-border", "12", "-strip", picture],
                input=page.stdout,
                check=True,
            )


if __name__ == "__main__":
    (FOLDER / "input-sheets.md").write_text(input_sheets_page(), "utf-8")
    if "--pictures" in sys.argv:
        render_pictures()
