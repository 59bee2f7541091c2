"""`tripoint items`: the equipment register."""

from typing import Annotated

import typer
from typer import Argument, Option

from daq.base.clock import REAL_TIME
from daq.base.errors import BadInput
from daq.cli import items_input, items_text
from daq.cli.output import emit, say
from daq.cli.stores import open_store
from daq.model.run import current_user
from daq.register import documents, edit
from daq.register.status import item_statuses
from daq.store.register_age import register_age

command = typer.Typer(rich_markup_mode=None, help="Keep the equipment register.")

Id = Annotated[str, Argument(metavar="ITEM")]
Held = Annotated[str, Argument(help="A calibration's id; or an item or run that has one held result.")]
Reason = Annotated[str, Option(help="Why; it stays on record.")]
By = Annotated[str | None, Option(metavar="NAME", help="Who decides; by default the user logged in.")]


@command.callback(invoke_without_command=True)
def _list_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        list_items()


@command.command("list")
def list_items() -> None:
    """List the items, with their state and due date."""
    with open_store() as store:
        register, now = item_statuses(store).values(), REAL_TIME.now()
        if age := register_age(store, now):
            say(age)
    emit([documents.item_document(each, now) for each in register], lambda: items_text.listing(register, now))


command.command("add", help="Register an item.")(items_input.describe)
command.command("set", help='Change an item; "" empties a field.')(items_input.describe)
command.command("record")(items_input.record)
command.command("import")(items_input.import_file)


@command.command()
def show(item: Id) -> None:
    """Show an item, its history and its predicted value."""
    with open_store(existing=True) as store:
        document = documents.show_item(store, item, REAL_TIME.now())
    emit(document, lambda: items_text.details(document))


@command.command()
def trace(item: Id) -> None:
    """Show an item's chain of references, and the results that relied on it."""
    with open_store(existing=True) as store:
        document = documents.trace_item(store, item)
    emit(document, lambda: items_text.traced(document))


@command.command()
def held() -> None:
    """List the results that are held for review."""
    with open_store() as store:
        entries = documents.held_results(store)
    emit(entries, lambda: "\n".join(map(items_text.decided, entries)) or "No result is held.")


@command.command()
def accept(
    calibration: Held,
    reason: Reason,
    by: By = None,
    restart: Annotated[bool, Option("--restart", help="The item has stepped: predict from here on.")] = False,
) -> None:
    """Let a held result count."""
    with open_store(existing=True) as store:
        entry = edit.accept(
            store, calibration, reason, by or current_user(), REAL_TIME.now(), restart=restart
        )
    emit(document := documents.entry_document(entry), items_text.decided(document))


@command.command()
def reject(calibration: Held, reason: Reason, by: By = None) -> None:
    """Stop a calibration counting. It stays in the history."""
    with open_store(existing=True) as store:
        entry = edit.reject(store, calibration, reason, by or current_user(), REAL_TIME.now())
    emit(document := documents.entry_document(entry), items_text.decided(document))


@command.command()
def enter(run: str) -> None:
    """Enter a run that was made before its item was registered."""
    from daq.register.entry import enter_run  # Its control charts need NumPy, which is slow to load.

    with open_store(existing=True) as store:
        entries = [documents.entry_document(entry) for entry in enter_run(store, run)]
    if not entries:
        raise BadInput(
            f"Run {run} calibrates no registered item. It must have finished; and a simulated run only "
            "enters an item that was added with --simulated, which takes no real one."
        )
    emit(entries, "\n".join(map(items_text.decided, entries)))
