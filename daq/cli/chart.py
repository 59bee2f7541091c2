"""`tripoint chart`: the control chart of an item's intermediate checks, or of a column of a file."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from daq.base.errors import BadInput
from daq.cli.output import emit, say
from daq.cli.registered import registered
from daq.cli.stores import open_store
from daq.cli.table_options import with_table_options
from daq.datafiles import DataTable, TableOptions, read_table
from daq.fit.summary import summarise
from daq.model.result import Figure, verbatim
from daq.register.chart_documents import charts_document, point_document
from daq.register.charts import control_charts
from daq.register.relying import relying_text
from daq.reports.control_figure import control_figure, item_figure
from daq.reports.plot_files import save_plot
from daq.reports.text_table import table
from fitting.control_charts import DESIGN, Design, Point, known_chart, precision_chart, self_starting_chart
from fitting.rounding import decimals, fixed, last_digit

Number = float | None
Document = dict[str, Any]

_LATEST = 30  # The rows that are printed, besides the signals.
_MOST_VALUES = 20_000


@with_table_options
def command(
    file: Annotated[str, Argument(metavar="ITEM|FILE", help="An item, or a table of checks in their order.")],
    y: Annotated[
        str | None, Option(metavar="COL", help="A file's values: a name, or a position from 1.")
    ] = None,
    centre: Annotated[Number, Option(help="The known centre, with --sigma; else both are estimated.")] = None,
    sigma: Annotated[Number, Option(help="The known standard deviation.")] = None,
    limit: Annotated[Number, Option(help="Of single values, in σ; 3.5.")] = None,
    weight: Annotated[Number, Option(help="The EWMA's λ; 0.3.")] = None,
    ewma_limit: Annotated[Number, Option(help="In σ of the EWMA; 3.2.")] = None,
    allowance: Annotated[Number, Option(help="The CUSUM's k, in σ; 0.75.")] = None,
    interval: Annotated[Number, Option(help="The CUSUM's h, in σ; 4.2.")] = None,
    deviations: Annotated[
        tuple[str, float] | None, Option(metavar="COL DOF", help="Each check's standard deviation, to pool.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it: .png, .svg or .pdf.")] = None,
    *,
    layout: TableOptions,
) -> None:
    """Show a control chart: individuals, EWMA and CUSUM. The exit status is 1 if it signals."""
    chosen = {
        "individuals": limit,
        "weight": weight,
        "ewma": ewma_limit,
        "allowance": allowance,
        "interval": interval,
    }
    settings = {name: value for name, value in chosen.items() if value is not None}
    figure: Figure | None
    if y or file == "-" or Path(file).is_file():
        document, figure = _of_file(
            file, read_table(file, layout), y, centre, sigma, _design(settings), deviations
        )
    elif settings or deviations or (centre, sigma) != (None, None):
        raise BadInput(f'There is no file "{file}", and the chart of an item has no options but --plot.')
    else:
        document, figure = _of_item(file)
    if plot and figure:
        save_plot(figure, plot)
        say(f"Wrote {plot}.")
    emit(document, lambda: _text(document))
    raise typer.Exit(1 if document.get("held") or document.get("signalled") else 0)


def _design(settings: dict[str, float]) -> Design:
    design = replace(DESIGN, **settings)
    if not all(0 < value < math.inf for value in settings.values()) or design.weight > 1:
        raise BadInput("The limits of a chart must be above zero, and --weight at most 1.")
    return design


def _of_item(name: str) -> tuple[Document, Figure | None]:
    status = registered(name, otherwise=f'There is no file "{name}".')
    with open_store(existing=True) as store:
        document = charts_document(store, status)
    latest = max(control_charts(status), key=lambda chart: chart.entries[-1].finding.when, default=None)
    return document, item_figure(latest) if latest else None


def _of_file(
    file: str,
    rows: DataTable,
    y: str | None,
    centre: Number,
    sigma: Number,
    design: Design,
    deviations: tuple[str, float] | None,
) -> tuple[Document, Figure]:
    summary = summarise(rows, y, 0.95, "independent", say)
    column, values = summary.column, summary.column.values.tolist()
    if len(values) > _MOST_VALUES:
        raise BadInput(f"{file} has {len(values)} values, and a chart takes at most {_MOST_VALUES}.")
    points: Sequence[Point | None]
    if centre is None and sigma is None:
        points = self_starting_chart(values, resolution=last_digit(values) / math.sqrt(12), design=design)
    elif centre is None or sigma is None or not (0 < sigma < math.inf and math.isfinite(centre)):
        raise BadInput("Give both --centre and a --sigma above zero, or neither.")
    else:
        points = known_chart(values, centre, sigma, design)
    listed = [
        {"line": int(line)} | point_document(value, point)
        for line, value, point in zip(summary.chosen.lines, values, points, strict=True)
    ]
    chart = {"quantity": column.name, "unit": column.unit, "centre": "mean", "points": listed}
    document = {
        "signalled": any(each["signals"] for each in listed),
        "design": asdict(design),
        "charts": [chart],
    }
    document |= {"mean": summary.stats.mean, "between": float(column.values.std(ddof=1))}
    if deviations:
        chosen = rows.select(deviations[0])
        if not (0 < deviations[1] < math.inf and chosen.columns[0].values.min() >= 0):
            raise BadInput("--deviations needs standard deviations, and degrees of freedom above zero.")
        pooled, limit, above = precision_chart(chosen.columns[0].values.tolist(), deviations[1])
        document["precision"] = {
            "pooled": pooled,
            "limit": limit,
            "above": [int(chosen.lines[i]) for i in above],
        }
    return document, control_figure(
        verbatim(f"Control chart of {column.name}"), column.unit, values, points, design=design
    )


def _text(document: Document) -> str:
    parts = [_chart_text(chart) for chart in document["charts"]]
    if precision := document.get("precision"):
        lines = ", ".join(map(str, precision["above"])) or "none"
        parts.append(
            f"Pooled repeatability {precision['pooled']:.4g}, "
            f"and scatter between checks {document['between']:.4g}. "
            f"Lines whose standard deviation is above its limit, {precision['limit']:.4g}: {lines}."
        )
    if "item" not in document:
        judged = document["charts"][0]["points"][-1]["z"] is not None
        calm = "There is no signal." if judged else "These are too few to judge. Give --centre and --sigma."
        return "\n\n".join([*parts, "The chart signals." if document["signalled"] else calm])
    name = document["item"] + (" (SIMULATED)" if document["simulated"] else "")
    if document["held"]:
        parts.append(f"{name} is held. {document['reasons'][0]}\n{relying_text(document['relying'])}")
    else:
        parts.append(
            f"No check holds {name}." if parts else f"{name} has no checks. `tripoint run --check` makes one."
        )
    return "\n\n".join(parts)


def _chart_text(chart: Document) -> str:
    points = chart["points"]
    sigma = points[-1]["sigma"]

    def shown(value: float | None) -> str:
        return "" if value is None else fixed(value, decimals(sigma)) if sigma else f"{value:.10g}"

    rows = [
        [
            each["when"][:10] if "when" in each else f"line {each['line']}",
            *(shown(each[key]) for key in ("value", "centre", "sigma")),
            *("" if each[key] is None else f"{each[key]:.2f}" for key in ("z", "ewma", "high", "low")),
            ", ".join(each["signals"]) or ("held" if each.get("status") == "held" else ""),
        ]
        for index, each in enumerate(points)
        if each["signals"] or index >= len(points) - _LATEST
    ]
    heading = f"{chart['quantity']}{' in ' + chart['unit'] if chart['unit'] else ''}: {len(points)} checks"
    return (
        f"{heading}\n{table(['', 'value', 'centre', 'σ', 'z', 'EWMA', 'CUSUM +', 'CUSUM −', 'signal'], rows)}"
    )
