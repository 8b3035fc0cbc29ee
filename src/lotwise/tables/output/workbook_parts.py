"""The files in a workbook's archive, other than its sheets."""

from collections.abc import Mapping

from lotwise import __version__
from lotwise.tables.output.sheet_xml import MAIN, STYLES

DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
PROPERTIES = "docProps/custom.xml"
MARK = 'name="lotwise"'  # the property by which a workbook is known as an earlier output

_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006"
_TYPE = "application/vnd.openxmlformats-"
_FIRST_FORMAT = 164  # those below are built in


def sheet_path(number: int) -> str:
    return f"xl/worksheets/sheet{number}.xml"


def parts(sheets: Mapping[str, str]) -> dict[str, str]:
    """Each file's XML by its path, given each sheet's name and its filtered range, such as $A$1:$D$9."""
    paths = [sheet_path(number) for number in range(1, len(sheets) + 1)]
    return {
        "[Content_Types].xml": _content_types(paths),
        "_rels/.rels": _links([("officeDocument", "xl/workbook.xml"), ("custom-properties", PROPERTIES)]),
        "xl/_rels/workbook.xml.rels": _links(
            [*(("worksheet", path.removeprefix("xl/")) for path in paths), ("styles", "styles.xml")]
        ),
        "xl/workbook.xml": _workbook(sheets),
        "xl/styles.xml": _styles(),
        PROPERTIES: (
            f'<Properties xmlns="{_OFFICE}/custom-properties" xmlns:vt="{_OFFICE}/docPropsVTypes">'
            f'<property fmtid="{{D5CDD505-2E9C-101B-9397-08002B2CF9AE}}" pid="2" {MARK}>'
            f"<vt:lpwstr>{__version__}</vt:lpwstr></property></Properties>"
        ),
    }


def _content_types(sheet_paths: list[str]) -> str:
    types = {
        "xl/workbook.xml": "spreadsheetml.sheet.main",
        "xl/styles.xml": "spreadsheetml.styles",
        PROPERTIES: "custom-properties",
    } | dict.fromkeys(sheet_paths, "spreadsheetml.worksheet")
    overrides = "".join(
        f'<Override PartName="/{path}" ContentType="{_TYPE}officedocument.{kind}+xml"/>'
        for path, kind in types.items()
    )
    return (
        f'<Types xmlns="{_PACKAGE}/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>'
    )


def _links(targets: list[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_OFFICE}/relationships/{kind}" Target="{path}"/>'
        for number, (kind, path) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{links}</Relationships>'


def _workbook(sheets: Mapping[str, str]) -> str:
    listed = "".join(
        f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(sheets, 1)
    )
    filters = "".join(
        f'<definedName name="_xlnm._FilterDatabase" localSheetId="{n}" hidden="1">'
        f"'{name}'!{cells}</definedName>"
        for n, (name, cells) in enumerate(sheets.items())
        if cells
    )
    return (
        f'<workbook xmlns="{MAIN}" xmlns:r="{_OFFICE}/relationships"><bookViews><workbookView/></bookViews>'
        f"<sheets>{listed}</sheets><definedNames>{filters}</definedNames></workbook>"
    )


def _styles() -> str:
    codes = dict.fromkeys(code for code, _ in STYLES.values())
    ids = {"General": 0, "0": 1, "#,##0": 3, "#,##0.00": 4, "0.00%": 10, "@": 49}
    own = {code: n for n, code in enumerate((code for code in codes if code not in ids), _FIRST_FORMAT)}
    formats = "".join(f'<numFmt numFmtId="{n}" formatCode="{code}"/>' for code, n in own.items())
    plain = 'fontId="0" fillId="0" borderId="0"'
    header = 'fontId="1" fillId="2" borderId="1" applyFont="1" applyFill="1" applyBorder="1"'
    styles = "".join(
        f'<xf numFmtId="{(ids | own)[code]}" {header if name.startswith("header") else plain} xfId="0" '
        f'applyNumberFormat="1" applyAlignment="1"><alignment {alignment}/></xf>'
        for name, (code, alignment) in STYLES.items()
    )
    font = '<sz val="11"/><name val="Calibri"/><family val="2"/>'
    return (
        f'<styleSheet xmlns="{MAIN}"><numFmts count="{len(own)}">{formats}</numFmts>'
        f'<fonts count="2"><font>{font}</font><font><b/>{font}</font></fonts>'
        '<fills count="3"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill>'
        '<fill><patternFill patternType="solid"><fgColor rgb="FFE7ECF2"/></patternFill></fill></fills>'
        '<borders count="2"><border><left/><right/><top/><bottom/><diagonal/></border>'
        '<border><left/><right/><top/><bottom style="thin"><color auto="1"/></bottom><diagonal/></border>'
        f'</borders><cellStyleXfs count="1"><xf numFmtId="0" {plain}/></cellStyleXfs>'
        f'<cellXfs count="{len(STYLES)}">{styles}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )
