"""The `items` commands that bring something in: `add`, `set`, `record` and `import`.

Every `items` command loads this module, so the readers of text and files are imported where used.
"""

from dataclasses import asdict
from typing import Annotated

import typer
from typer import Argument, Option

from daq.base.clock import REAL_TIME
from daq.base.errors import BadInput
from daq.base.pairs import pairs
from daq.cli import items_text
from daq.cli.output import emit, say
from daq.cli.stores import open_store
from daq.cli.table_options import with_table_options
from daq.datafiles import TableOptions
from daq.model.run import current_user
from daq.register import documents, edit
from daq.register.notices import notices
from daq.register.status import item_statuses, status_of_item

Id = Annotated[str, Argument(metavar="ITEM", help="Its id, as a bench's `item` names it.")]
Given = str | None


def describe(
    context: typer.Context,
    item: Id,
    kind: Annotated[Given, Option(help="sensor, shunt, standard (the default), cell or instrument.")] = None,
    description: Given = None,
    manufacturer: Given = None,
    model: Given = None,
    serial_number: Given = None,
    customer: Annotated[Given, Option(metavar="ID", help="Its owner; see `tripoint customers`.")] = None,
    sensor: Annotated[Given, Option(help="A thermometer's type, as for convert.")] = None,
    nominal: Annotated[Given, Option(help='Such as "10 mohm".')] = None,
    tolerance: Annotated[Given, Option(help='Either way: "20 ppm", "0.2 uohm" or "10 mK".')] = None,
    guard_band: Annotated[Given, Option(metavar="FACTOR", help="In multiples of U; 0 by default.")] = None,
    interval: Annotated[Given, Option(help='Between calibrations, such as "12 months".')] = None,
    drift_model: Annotated[Given, Option(help="line (the default), poly:N, log or exp.")] = None,
    chart_centre: Annotated[Given, Option(help="Of its control chart: mean, or line if it drifts.")] = None,
    temperature_coefficient: Annotated[Given, Option(help='With its u, if known: "2 +- 0.1 ppm/K".')] = None,
    temperature_curvature: Annotated[Given, Option(help='Such as "-0.5 ppm/K^2".')] = None,
    humidity_coefficient: Annotated[Given, Option(help='Such as "0.01 ppm/%".')] = None,
    pressure_coefficient: Annotated[Given, Option(help='Such as "0.002 ppm/hPa".')] = None,
    reference_temperature: Annotated[Given, Option(help="Where the coefficients hold; 23 °C.")] = None,
    reference_humidity: Annotated[Given, Option(help="50 % by default.")] = None,
    reference_pressure: Annotated[Given, Option(help="1013.25 hPa by default.")] = None,
    retired: Annotated[
        bool | None, Option("--retired/--in-service", help="Retired: never a reference.")
    ] = None,
    simulated: Annotated[bool | None, Option("--simulated", help="It takes only simulated runs.")] = None,
) -> None:
    given = {name: value for name, value in context.params.items() if value is not None and name != "item"}
    who, now = current_user(), REAL_TIME.now()
    with open_store() as store:
        if context.info_name == "add":
            fields = {name: value for name, value in given.items() if value != ""}
            name = edit.add_item(store, fields | {"id": item}, who, now).id
        else:
            changes = {name: None if value == "" else value for name, value in given.items()}
            name = edit.change_item(store, item, changes, who, now).id
        document = documents.show_item(store, name, now)
    emit(document, lambda: items_text.details(document))


def record(
    item: Id,
    date: Annotated[str, Option(help="Of the calibration.")],
    value: Annotated[Given, Option(help='With its unit: "1.0000023 mohm".')] = None,
    uncertainty: Annotated[Given, Option(help='As the certificate states it: "2 ppm", "1.5 mK".')] = None,
    k: Annotated[float | None, Option(help="Its coverage factor.")] = None,
    coefficients: Annotated[Given, Option(metavar="NAME=VALUE,...", help="A thermometer's.")] = None,
    sensor: Annotated[Given, Option(help="Their form, as for convert; by default the item's.")] = None,
    certificate: Annotated[Given, Option(help="Its number.")] = None,
    laboratory: Annotated[Given, Option(help="Who issued it.")] = None,
    due: Annotated[Given, Option(metavar="DATE", help="If the certificate sets one.")] = None,
    reference: Annotated[list[str] | None, Option(metavar="ITEM", help="One it rests on; repeats.")] = None,
    traceability: Annotated[Given, Option(help="What it is traceable to, in words.")] = None,
    temperature: Annotated[Given, Option(help='During the calibration: "23.1 °C".')] = None,
    humidity: Given = None,
    pressure: Given = None,
) -> None:
    """Enter one certificate by hand."""
    from daq.datafiles.dates import parse_date
    from daq.register.from_text import stated_finding, typed_amounts

    with open_store(existing=True) as store:
        registered = status_of_item(store, item).item
        try:
            finding = stated_finding(
                **typed_amounts(
                    value=value, U=uncertainty, temperature=temperature, humidity=humidity, pressure=pressure
                ),
                date=parse_date(date),
                due=parse_date(due) if due else None,
                k=k,
                coefficients=coefficients,
                sensor=sensor or registered.sensor,
                certificate=certificate,
                laboratory=laboratory,
                references=reference or (),
                traceability=traceability,
            )
        except ValueError as error:
            raise BadInput(f"{item}: {error}") from None
        if edit.add_certificate(store, item, finding, current_user(), REAL_TIME.now()) is None:
            say("That calibration is in the register already.")
        for notice in notices([status_of_item(store, item)]):
            say(notice)
        document = documents.show_item(store, item, REAL_TIME.now())
    emit(document, lambda: items_text.details(document))


@with_table_options
def import_file(
    file: Annotated[str, Argument(help="A spreadsheet with a row for each certificate, or a DCC.")],
    item: Annotated[Given, Option(metavar="ID", help="The item that the file is about.")] = None,
    column: Annotated[
        list[str] | None, Option(metavar="FIELD=COL", help="Where a heading is not recognised; repeats.")
    ] = None,
    unit: Annotated[Given, Option(help="Of the values, where the file does not say.")] = None,
    k: Annotated[float | None, Option(help="The coverage factor, where the file does not say.")] = None,
    result: Annotated[int | None, Option(metavar="N", help="Which of a DCC's values is the item's.")] = None,
    *,
    layout: TableOptions,
) -> None:
    """Import items and their past certificates. Importing twice adds nothing."""
    from daq.register.from_file import rows_of_file
    from daq.register.importing import import_rows

    chosen = pairs("--column", "FIELD=COL", column)
    rows, notes = rows_of_file(file, layout, chosen, item, unit, k, result)
    with open_store() as store:
        imported = import_rows(store, rows, current_user(), REAL_TIME.now())
        named = {row.item["id"] for row in rows}
        imported.warnings += notices([each for name, each in item_statuses(store).items() if name in named])
    for sentence in (*notes, *imported.warnings):
        say(sentence)
    emit(
        asdict(imported),
        f"Items added or completed: {len(imported.items)}. Calibrations added: {len(imported.calibrations)}; "
        f"already there: {imported.known}.",
    )
