"""An item's chain of references as a run stores it, for its certificate."""

from daq.model.snapshot import TraceabilityStep
from daq.model.wiring import bath_items
from daq.register.status import ItemStatus
from daq.register.traceability import certificate_of, trace_up
from daq.store.database import Store
from daq.store.runs import run_or_none


def steps_of(store: Store, item_status: ItemStatus) -> tuple[TraceabilityStep, ...]:
    """Give the tree of an item's references for a certificate, without the baths that were used."""
    steps, baths = [], dict[int, set[str]]()
    skipped: int | None = None
    for link in trace_up(store, item_status):
        if skipped is not None and link.depth > skipped:
            continue
        skipped = link.depth if link.item in baths.get(link.depth - 1, ()) else None
        if skipped is not None:
            continue
        run = run_or_none(store, link.entry.finding.run) if link.entry else None
        baths[link.depth] = bath_items(run) if run else set()
        step = TraceabilityStep(depth=link.depth, item=link.item, gap=link.gap)
        if entry := link.entry:
            source = {
                "certificate": certificate_of(store, entry),
                "laboratory": entry.finding.laboratory,
                "calibrated": entry.finding.when.date().isoformat(),
                "traceable_to": entry.finding.traceability,
            }
            step = step.model_copy(update=source)
        steps.append(step)
    return tuple(steps)
