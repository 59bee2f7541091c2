"""What a result says of readings that no instrument sent: those recorded elsewhere, and those typed."""

from collections.abc import Iterator

from daq.model.events import RecordedElsewhere
from daq.model.record import Record
from daq.model.result import Section, Text, text
from fitting import Check


def with_provenance(record: Record, section: Section) -> Section:
    notes = (*_of_file(record), *_of_slips(record, section))
    return section.model_copy(update={"notes": (*notes, *section.notes)}) if notes else section


def _of_file(record: Record) -> Iterator[Text]:
    for origin in record.events_of(RecordedElsewhere):
        yield text(
            "The readings were recorded elsewhere, and were evaluated from the file {file} (SHA-256 {hash}).",
            file=origin.file,
            hash=" ".join(origin.sha256[start : start + 16] for start in range(0, 64, 16)),
        )
        if not origin.dated:
            yield text(
                "The date of the measurement was not given. The date stated is that of the evaluation."
            )


def _of_slips(record: Record, section: Section) -> Iterator[Text]:
    for number, right in record.corrections.items():
        slip = next(record.between(number, number))
        if record.plan.bench.channels[slip.channel].item in (None, section.item, *section.references):
            yield text(
                "The typed reading {number} was corrected from {slip} to {right}.",
                number=number,
                slip=slip.reply,
                right=right.reply,
            )


def provenance_checks(record: Record) -> Iterator[Check]:
    for origin in record.events_of(RecordedElsewhere):
        found = f"The readings were recorded elsewhere, in {origin.file}."
        yield Check("recorded", "warn" if origin.doubts else "pass", " ".join([found, *origin.doubts]))
        if not origin.dated:
            yield Check(
                "date", "warn", "The date of the measurement is not known, so today's is used. Give --date."
            )
        if origin.repeats:
            message = (
                f"The register already has this file or this day, from {origin.repeats}. Keep one of the two."
            )
            yield Check("duplicate", "warn", message)
