"""Move sheets that we drew into a user's workbook, leaving every part that is theirs as it is."""

import copy
import itertools
import posixpath
import re
from collections.abc import Collection, Mapping
from html import escape
from xml.etree.ElementTree import Element, SubElement

from xlmilk.errors import InputError
from xlmilk.inputs.cells import quoted_sheet
from xlmilk.xlsx.archive import (
    CONTENT_TYPES,
    MAIN,
    RELATIONSHIP_ID,
    RELATIONSHIP_TYPES,
    Archive,
    relationships_part,
    resolve,
)
from xlmilk.xlsx.file_book import UNCALCULATED_BY
from xlmilk.xlsx.merge_styles import child_in_order, merge_styles
from xlmilk.xlsx.xml_parts import children, local_name

_WORKBOOK_ORDER = (
    "fileVersion", "fileSharing", "workbookPr", "AlternateContent", "revisionPtr", "workbookProtection",
    "bookViews", "sheets", "functionGroups", "externalReferences", "definedNames", "calcPr",
)  # fmt: skip


def splice(theirs: Archive, ours: Archive, keep: Mapping[str, str] | None = None) -> None:
    """Add each of our sheets, or let it replace the one of its name.

    `keep` gives the new name under which a sheet that would be replaced lives on.
    """
    book = theirs.edit(theirs.workbook)
    existing, our_sheets = theirs.sheets(), ours.sheets()
    locked = any(
        each.get("lockStructure") in ("1", "true") for each in book.iterfind(f"{MAIN}workbookProtection")
    )
    if locked and (keep or our_sheets.keys() - existing.keys()):
        raise InputError(
            f"The structure of {theirs.name} is protected, so sheets can't be added. In Excel, turn off"
            " Review > Protect Workbook, and save."
        )
    styles = _merged_styles(theirs, ours)
    strings = [
        text
        for part in ours.related(ours.workbook, "sharedStrings")
        for text in re.findall(rb"<si>(.*?)</si>", ours.read(part), re.S)
    ]
    for name, (our_entry, our_part) in our_sheets.items():
        code_name = None
        if name in existing:
            entry, old_part = existing[name]
            forget_calculation_order(theirs, entry)
            if keep and name in keep:
                _keep(theirs, entry, old_part, keep[name])
            else:
                code_name = _discard(theirs, entry, old_part)
        else:
            entry = _new_entry(theirs, name)
            if our_entry.get("state"):
                entry.set("state", our_entry.get("state", ""))
        part = _copy_part(theirs, ours, our_part)
        theirs.put(part, _translated(ours.read(our_part), styles, strings, code_name))
        entry.set(RELATIONSHIP_ID, _link(theirs, "worksheet", part))
    _copy_names(theirs, ours)
    recalculate_on_load(book)
    # The list of sheet titles is optional, and would now be wrong.
    for part in (
        theirs.related("", "extended-properties") if our_sheets.keys() - existing.keys() or keep else ()
    ):
        if part in theirs and theirs.xml(part).find("{*}TitlesOfParts") is not None:
            properties = theirs.edit(part)
            properties[:] = [
                each for each in properties if local_name(each) not in ("HeadingPairs", "TitlesOfParts")
            ]


def reveal(archive: Archive, names: Collection[str]) -> None:
    """Unhide these sheets."""
    for entry in archive.edit(archive.workbook).iter(f"{MAIN}sheet"):
        if entry.get("name") in names:
            entry.attrib.pop("state", None)


def was_drawn_on(archive: Archive, part: str, our_charts: int) -> bool:
    """Whether a sheet has notes, shapes, tables, links or charts beyond ours."""
    charts = 0
    for _, kind, target in archive.links(part):
        if kind == "drawing":
            anchors = children(archive.xml(target))
            linked = archive.related(target, "chart")
            if len(anchors) > len(linked) or any(
                archive.related(chart, "chartUserShapes") for chart in linked
            ):
                return True
            charts += len(anchors)
        elif kind != "printerSettings":
            return True
    return charts > our_charts or bool(
        re.search(rb"<(\w+:)?(hyperlink|sparkline|dataValidation|cfRule)[ >]", archive.read(part))
    )


def _merged_styles(theirs: Archive, ours: Archive) -> list[bytes]:
    our_part = ours.related(ours.workbook, "styles")[0]
    if not theirs.related(theirs.workbook, "styles"):
        _link(theirs, "styles", _copy_part(theirs, ours, our_part))
    return merge_styles(theirs.edit(theirs.related(theirs.workbook, "styles")[0]), ours.xml(our_part))


def _translated(sheet: bytes, styles: list[bytes], strings: list[bytes], code_name: str | None) -> bytes:
    """XlsxWriter's XML, with the user's style numbers and with its text inline."""
    pieces = re.split(rb'(<(?:(?:c|row) r="\w+"(?: spans="[\d:]+")? s|col [^>]*? style)=")(\d+)', sheet)
    pieces[2::3] = map(styles.__getitem__, map(int, pieces[2::3]))
    sheet = b"".join(pieces)
    # XlsxWriter marks a formula that gives "" as a number.
    sheet = re.sub(rb'(<c r="\w+"(?: s="\d+")?)(><f>[^<]*</f><v></v>)', rb'\1 t="str"\2', sheet)
    sheet = re.sub(
        rb't="s"><v>(\d+)</v>', lambda found: b't="inlineStr"><is>%s</is>' % strings[int(found[1])], sheet
    )
    if code_name:
        sheet = sheet.replace(b"<sheetPr", b'<sheetPr codeName="%s"' % code_name.encode(), 1)
    # Two selected tabs would open as a group, and typing would go into both.
    return sheet.replace(b' tabSelected="1"', b"", 1)


def _copy_part(theirs: Archive, ours: Archive, our_part: str) -> str:
    stem, extension = posixpath.splitext(our_part)
    part = next(
        name
        for number in itertools.count(1)
        if (name := f"{stem.rstrip('0123456789')}{number}{extension}") not in theirs
    )
    theirs.put(part, ours.read(our_part))
    override = next(each for each in ours.xml(CONTENT_TYPES) if each.get("PartName") == f"/{our_part}")
    theirs.edit(CONTENT_TYPES).append(
        Element(override.tag, PartName=f"/{part}", ContentType=override.get("ContentType", ""))
    )
    if relationships_part(our_part) in ours:
        theirs.put(relationships_part(part), ours.read(relationships_part(our_part)))
        for link in theirs.edit(relationships_part(part)):
            copied = _copy_part(theirs, ours, resolve(our_part, link.get("Target", "")))
            link.set("Target", posixpath.relpath(f"/{copied}", "/" + posixpath.dirname(part)))
    return part


def _link(archive: Archive, kind: str, part: str) -> str:
    links = archive.edit(relationships_part(archive.workbook))
    used = {link.get("Id") for link in links}
    link_id = next(each for number in itertools.count(1) if (each := f"rId{number}") not in used)
    target = posixpath.relpath(f"/{part}", "/" + posixpath.dirname(archive.workbook))
    SubElement(
        links,
        links.tag.removesuffix(local_name(links)) + "Relationship",
        Id=link_id,
        Type=f"{RELATIONSHIP_TYPES}/{kind}",
        Target=target,
    )
    return link_id


def _unlink(archive: Archive, link_id: str | None) -> None:
    links = archive.edit(relationships_part(archive.workbook))
    for link in list(links):
        if link.get("Id") == link_id:
            links.remove(link)


def _new_entry(archive: Archive, name: str) -> Element:
    """Last in the list, so that no position that the workbook remembers moves."""
    entries = child_in_order(archive.edit(archive.workbook), "sheets", _WORKBOOK_ORDER)
    sheet_id = max(int(each.get("sheetId", 0)) for each in children(entries)) + 1
    return SubElement(entries, f"{MAIN}sheet", name=name, sheetId=str(sheet_id))


def _discard(archive: Archive, entry: Element, part: str) -> str | None:
    """Remove a sheet of ours with its charts. Returns the name by which macros know it."""
    code_name = re.search(rb'<sheetPr [^>]*?codeName="(\w+)"', archive.read(part))

    def remove(name: str) -> None:
        for _, _, target in archive.links(name):
            remove(target)
        archive.remove(name)

    remove(part)
    _unlink(archive, entry.get(RELATIONSHIP_ID))
    return code_name[1].decode() if code_name else None


def _keep(archive: Archive, entry: Element, part: str, kept_name: str) -> None:
    """Give the old sheet a new name. Formulas elsewhere still say the old one, and so see the new results."""
    name = entry.get("name", "")
    _new_entry(archive, kept_name).set(RELATIONSHIP_ID, entry.get(RELATIONSHIP_ID, ""))
    archive.put(part, re.sub(rb' tabSelected="(1|true)"', b"", archive.read(part), count=1))
    own_cells = re.compile(
        rb"(?<=f>)(\(?)(?:'|&apos;)?" + re.escape(escape(name, quote=False).encode()) + rb"(?:'|&apos;)?!"
    )
    for drawing in archive.related(part, "drawing"):
        for chart in archive.related(drawing, "chart"):
            archive.put(
                chart, own_cells.sub(rb"\1" + quoted_sheet(kept_name).encode() + b"!", archive.read(chart))
            )


def forget_calculation_order(archive: Archive, entry: Element) -> None:
    """Excel calls a file damaged if this list names a formula that is gone, and rebuilds a missing one."""
    for link_id, kind, part in archive.links(archive.workbook):
        if (
            kind == "calcChain"
            and part in archive
            and f' i="{entry.get("sheetId")}"'.encode() in archive.read(part)
        ):
            archive.remove(part)
            _unlink(archive, link_id)


def _copy_names(theirs: Archive, ours: Archive) -> None:
    book = theirs.edit(theirs.workbook)
    names = child_in_order(book, "definedNames", _WORKBOOK_ORDER)
    their_order = list(theirs.sheets())
    positions = [str(their_order.index(name)) for name in ours.sheets()]
    new = [copy.deepcopy(each) for each in ours.xml(ours.workbook).iter(f"{MAIN}definedName")]
    for name in new:
        if name.get("localSheetId"):
            name.set("localSheetId", positions[int(name.get("localSheetId", 0))])
    replaced = {(name.get("name", "").lower(), name.get("localSheetId")) for name in new}
    replaced |= {
        (printing, position)
        for printing in ("_xlnm.print_titles", "_xlnm.print_area")
        for position in positions
    }
    names[:] = [
        name for name in names if (name.get("name", "").lower(), name.get("localSheetId")) not in replaced
    ] + new
    if not len(names):
        book.remove(names)


def recalculate_on_load(book: Element) -> None:
    """Users' formulas that point at results hold old values until Excel works them out again."""
    calculation = child_in_order(book, "calcPr", _WORKBOOK_ORDER)
    if calculation.get("calcId") == UNCALCULATED_BY and calculation.get("fullCalcOnLoad") not in (
        "1",
        "true",
    ):
        # Excel 2007 uses this id too, and its zeros must not come to look uncalculated.
        calculation.set("calcId", "124518")
    calculation.set("fullCalcOnLoad", "1")
