"""`tripoint customers`: the customers of the register."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

from daq.base.clock import REAL_TIME
from daq.cli.output import emit
from daq.cli.stores import open_store
from daq.model.run import current_user
from daq.register.customers import add_customer, change_customer, customer_documents
from daq.reports.text_table import table

command = typer.Typer(rich_markup_mode=None, help="Keep the customers whose items are calibrated.")

Given = str | None


@command.callback(invoke_without_command=True)
def _list_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        list_all()


@command.command("list")
def list_all() -> None:
    """List the customers, with their items."""
    with open_store() as store:
        found = customer_documents(store)
    emit(found, _text(found) if found else "There are no customers. Enter one with `tripoint customers add`.")


@command.command("add", help="Register a customer.")
@command.command("set", help='Change a customer; "" empties a field.')
def describe(
    context: typer.Context,
    customer: Annotated[str, Argument(metavar="ID", help="A short name, for `tripoint items --customer`.")],
    name: Annotated[Given, Option(help="As certificates show it; the id by default.")] = None,
    address: Annotated[list[str] | None, Option(metavar="LINE", help="Repeats, for each line.")] = None,
    country: Annotated[Given, Option(help="Two letters, such as DE.")] = None,
    email: Given = None,
    phone: Given = None,
) -> None:
    lines = None if address is None else list(filter(None, address))
    given = {"name": name, "address": lines, "country": country, "email": email, "phone": phone}
    changes = {key: value or None for key, value in given.items() if value is not None}
    with open_store() as store:
        if context.info_name == "add":
            fields = {key: value for key, value in changes.items() if value} | {"id": customer}
            customer = add_customer(store, fields, current_user(), REAL_TIME.now()).id
        else:
            change_customer(store, customer, changes, current_user(), REAL_TIME.now())
        [document] = (each for each in customer_documents(store) if each["id"] == customer)
    emit(document, _text([document]))


def _text(customers: list[dict[str, Any]]) -> str:
    rows = [
        (each["id"], each["name"] or "", ", ".join(each["address"]), str(len(each["items"])))
        for each in customers
    ]
    return table(("customer", "name", "address", "items"), rows)
