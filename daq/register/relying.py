"""The results that a failed check puts in doubt, as JSON and as text."""

from collections.abc import Sequence
from typing import Any

from daq.register.impact import since_last_good_check
from daq.register.status import ItemStatus
from daq.store.certificates import list_certificates
from daq.store.database import Store

Document = dict[str, Any]


def relying_documents(store: Store, status: ItemStatus) -> list[Document]:
    """List the results that relied on a held item since its last good check, with their certificates."""
    return [
        {
            "run": each.run,
            "when": each.when.isoformat(),
            "items": list(each.items),
            "reference": each.reference,
            "certificates": [
                issued.number
                for issued in (list_certificates(store, run=each.run) if each.run else ())
                if not issued.replaced_by and any(map(issued.covers, each.items))
            ],
        }
        for each in since_last_good_check(store, status)
    ]


def relying_text(results: Sequence[Document]) -> str:
    if not results:
        return "No result has relied on it since its last good check."
    lines = ["These results relied on it since its last good check:"]
    for each in results:
        sources = [each["run"] and f"run {each['run']}", *(f"certificate {n}" for n in each["certificates"])]
        lines.append(f"  {each['when'][:10]}  {', '.join(filter(None, [*each['items'], *sources]))}")
    return "\n".join(lines)
