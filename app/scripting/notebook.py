"""How plots, results and runs look in Jupyter."""

import sys
from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

from ...analysis.core.results import Plot, Result
from ..results.analyzing import Analysis
from .runs import Runs


def register() -> None:
    """Teach the running IPython, if there is one. The types themselves then need no Matplotlib."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:
        return
    formatters = shell.display_formatter.formatters
    formatters["image/png"].for_type(Plot, _picture)
    formatters["text/html"].for_type(Result, _result)
    formatters["text/html"].for_type(Analysis, _analysis)
    formatters["text/html"].for_type(Runs, _runs)


def _picture(plot: Plot) -> bytes:
    from ...analysis.reports.document import Chart
    from ...analysis.reports.figures import picture

    return picture(Chart([plot]), "png")


def _image(plot: Plot) -> str:
    encoded = b64encode(_picture(plot)).decode()
    return f'<img alt="{escape(plot.title)}" width="640" src="data:image/png;base64,{encoded}">'


def _result(result: Result) -> str:
    rows = [
        (field.label, result.format(field.name)) for field in result.fields if field.name in result.metrics
    ]
    findings = [f"<p>{escape(finding.message)}</p>" for finding in result.warnings]
    pictures = [_image(plot) for plot in result.plots if any(len(series.x) for series in plot.series)]
    return "\n".join([_table(["Result", "Value (95%)"], rows), *findings, *pictures])


def _analysis(analysis: Analysis) -> str:
    return f"<h4>{escape(analysis.run.name)} ({_status(analysis)})</h4>\n{_result(analysis.result)}"


def _runs(runs: Runs) -> str:
    rows = [(run.run.name, _status(run), _answer(run.result)) for run in runs]
    return f"{_table(['Run', 'Verdict', 'Result'], rows)}\n{_result(runs.summary)}"


def _status(analysis: Analysis) -> str:
    words: list[str] = [analysis.verdict]
    if analysis.excluded:
        words.append("excluded")
    if analysis.run.simulated:
        words.append("SIMULATED")
    return ", ".join(words)


def _answer(result: Result) -> str:
    field = result.lead_field
    return f"{field.label} {result.format(field.name)}" if field else ""


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    lines = [line("th", headings), *(line("td", row) for row in rows)]
    return f"<table>{''.join(lines)}</table>" if rows else ""
