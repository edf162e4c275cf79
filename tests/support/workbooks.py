"""The same rows as .xlsx, .xls and .ods. `merged` has the top row, bottom row and column of each range."""

import io
import zipfile

import openpyxl
import xlwt

_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def xlsx(rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for top, bottom, column in merged:
        book.active.merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, bottom, column in merged:
        sheet.merge(top, bottom, column, column)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell is not None:
                sheet.write(number, column, cell)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(rows, merged=(), repeats=1):
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}

    def cell(value, place):
        start = f'<table:table-cell table:number-rows-spanned="{spans.get(place, 1)}"'
        if value is None:
            return f"{start}/>"
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"{start} office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f"{''.join(cell(value, (number, column)) for column, value in enumerate(row))}</table:table-row>"
        for number, row in enumerate(rows)
    )
    padding = (  # as LibreOffice ends a sheet
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{_ODF}:manifest:1.0"/>'
        )
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            '<table:table table:name="Sheet">'
            f"{body}{padding}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()
