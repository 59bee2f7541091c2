"""How a result came about, as blocks: the room, the references, the instruments and what was left out."""

from collections.abc import Iterator
from datetime import UTC, datetime

from daq.analysis.facts import Known, known
from daq.analysis.result import Text, text
from daq.reports.blocks import Block, Grid, Heading, Paragraph
from daq.reports.dossier import Dossier
from daq.reports.findings import numbers, words
from daq.reports.language import Language

MISSING = text("not stated")
CONDITIONS = {
    "temperature": text("Air temperature"),
    "humidity": text("Relative humidity"),
    "pressure": text("Air pressure"),
}


def moment(stamp: str) -> str:
    """
    >>> moment("2026-01-31T09:05:07.123456+00:00")
    '2026-01-31 09:05:07 UTC'
    """
    return f"{datetime.fromisoformat(stamp).astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


def room(dossier: Dossier, say: Language) -> Iterator[Block]:
    yield Heading(say(text("Ambient conditions")))
    if not (conditions := dossier.result.conditions):
        yield Paragraph(say(text("The ambient conditions were not recorded.")))
        return
    places = [2 if each.name == "temperature" or each.unit == "kPa" else 1 for each in conditions]
    labels = {"mean": text("Mean"), "low": text("Lowest"), "high": text("Highest")}
    levels = [
        numbers(label, (f"{getattr(c, name):.{n}f}" for c, n in zip(conditions, places, strict=True)), say)
        for name, label in labels.items()
    ]
    names = words(text("Quantity"), (CONDITIONS[each.name] for each in conditions), say)
    yield Grid("", [names, *levels, words(text("Unit"), (each.unit for each in conditions), say)])


def equipment(dossier: Dossier, say: Language) -> Iterator[Block]:
    yield Heading(say(text("References and traceability")))
    facts = dossier.facts
    if references := {item: known(facts, item) for item in dossier.references}:
        yield _references(references, say)
        yield from (
            Paragraph(say(traceability(item, each))) for item, each in references.items() if each.chain
        )
    else:
        yield Paragraph(say(text("No reference standard is recorded.")))
    if instruments := dossier.instruments:
        yield Grid(
            say(text("Instruments")),
            [
                words(text("Name"), (each.name for each in instruments), say),
                words(text("Manufacturer"), (each.maker or MISSING for each in instruments), say),
                words(text("Model"), (each.model or MISSING for each in instruments), say),
                words(text("Serial number"), (each.serial or MISSING for each in instruments), say),
                words(text("Firmware"), (each.firmware or MISSING for each in instruments), say),
            ],
        )


def traceability(item: str, reference: Known) -> Text:
    return text("{item} is traceable through: {chain}.", item=item, chain=" → ".join(reference.chain))


def _references(references: dict[str, Known], say: Language) -> Grid:
    def named(item: str, each: Known) -> str:
        return "\n".join(filter(None, (item, each.description)))

    details = references.values()
    return Grid(
        "",
        [
            words(text("Reference"), (named(*each) for each in references.items()), say),
            words(text("Certificate"), (each.certificate or MISSING for each in details), say),
            words(text("Calibrated by"), (each.laboratory or MISSING for each in details), say),
            words(text("Calibrated"), (each.calibrated or MISSING for each in details), say),
            words(text("Due"), (each.due or MISSING for each in details), say),
        ],
    )


def exclusions(dossier: Dossier, say: Language) -> Iterator[Block]:
    if not (excluded := dossier.exclusions):
        return
    spans = (str(each.first) if each.first == each.last else f"{each.first}–{each.last}" for each in excluded)
    yield Heading(say(text("Excluded readings")))
    yield Grid(
        "",
        [
            words(text("Readings"), spans, say),
            words(text("Reason"), (each.reason for each in excluded), say),
            words(text("Excluded by"), (each.who for each in excluded), say),
            words(text("Date"), (each.utc[:10] for each in excluded), say),
        ],
    )


def repeats(dossier: Dossier, say: Language) -> Iterator[Block]:
    """The reasons are the run's own words, and so in English."""
    if not (repeated := dossier.repeats):
        return
    yield Heading(say(text("Repeated measurements")))
    yield Grid(
        "",
        [
            words(text("Step"), (str(event.step) for event in repeated), say),
            words(text("Reason"), (event.message for event in repeated), say),
        ],
        say(text("The readings of every attempt stay in the record.")),
    )
