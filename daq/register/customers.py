"""The customers whose items the register holds. Each is kept once, and each edit is a new row."""

import json
import secrets
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection, func, insert, select

from daq.base.errors import BadInput
from daq.model.run import stamp
from daq.register.item import complaints
from daq.register.storage import read_items, require_customer
from daq.store.database import Store
from daq.store.register_tables import customers
from procedures.lab import Party
from procedures.names import Name


class Customer(Party):
    """Without a `name`, certificates show the id."""

    id: Name


def read_customers(connection: Connection) -> dict[str, Customer]:
    """Read the latest description of each customer, in the order of their ids."""
    rows = connection.execute(
        select(customers.c.customer, customers.c.definition).order_by(customers.c.number)
    )
    latest = {row.customer: row.definition for row in rows}
    return {name: Customer.model_validate_json(latest[name]) for name in sorted(latest)}


def read_customer(connection: Connection, name: str) -> Customer:
    require_customer(connection, name)
    return read_customers(connection)[name]


def write_customer(connection: Connection, customer: Customer, who: str, when: datetime) -> None:
    last = connection.scalar(select(func.max(customers.c.number)).where(customers.c.customer == customer.id))
    connection.execute(
        insert(customers).values(
            customer=customer.id,
            number=(last or 0) + 1,
            revision=secrets.token_hex(12),
            utc=stamp(when),
            who=who,
            definition=json.dumps(customer.model_dump(mode="json", exclude_defaults=True), sort_keys=True),
        )
    )


def list_customers(store: Store) -> dict[str, Customer]:
    with store.reading() as connection:
        return read_customers(connection)


def add_customer(store: Store, fields: Mapping[str, Any], who: str, when: datetime) -> Customer:
    """Register a customer. Adding the same again changes nothing."""
    customer = _described(fields)
    with store.writing() as connection:
        known = {name.casefold(): each for name, each in read_customers(connection).items()}
        if (existing := known.get(customer.id.casefold())) is None:
            write_customer(connection, customer, who, when)
        elif existing != customer:
            raise BadInput(f"{existing.id} is already a customer. Change it with `tripoint customers set`.")
    return customer


def change_customer(
    store: Store, name: str, changes: Mapping[str, Any], who: str, when: datetime
) -> Customer:
    """Change a customer's fields; None empties one. Certificates that have been issued stay as they are."""
    with store.writing() as connection:
        before = read_customer(connection, name)
        fields = before.model_dump(mode="json") | dict(changes)
        customer = _described({key: value for key, value in fields.items() if value is not None})
        if customer != before:
            write_customer(connection, customer, who, when)
    return customer


def _described(fields: Mapping[str, Any]) -> Customer:
    try:
        return Customer.model_validate(fields)
    except ValidationError as invalid:
        raise BadInput(f"{fields.get('id') or 'The customer'}: {complaints(invalid)}") from None


def customer_documents(store: Store) -> list[dict[str, Any]]:
    with store.reading() as connection:
        customers, items = read_customers(connection), read_items(connection)
    return [
        each.model_dump(mode="json")
        | {"items": [item.id for item in items.values() if item.customer == name]}
        for name, each in customers.items()
    ]
