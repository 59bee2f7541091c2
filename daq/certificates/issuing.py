"""Issuing a certificate: when that is refused, and the number that it gets."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import product
from typing import Any

from filelock import FileLock
from sqlalchemy import Connection, insert

from daq.base.clock import REAL_TIME
from daq.base.errors import BadInput
from daq.certificates.certificate import Authorisation, Certificate
from daq.certificates.confidentiality import items_of
from daq.certificates.dcc import dcc
from daq.certificates.drafting import CertificateRequest, Drafts, as_items
from daq.certificates.pdf import pdf
from daq.certificates.signing import SigningKey
from daq.model.result import DOUBTS
from daq.model.run import stamp
from daq.register import storage
from daq.register.finding import Decision, Entry
from daq.register.status import entries_of_run
from daq.reports.language import Language
from daq.reports.run_data import RunData, load_run_data
from daq.store.certificate_tables import certificates
from daq.store.certificates import Issued, find_certificate, list_certificates
from daq.store.database import Store
from daq.store.integrity import digest
from procedures.lab import Lab


def issue(
    store: Store,
    run: str,
    who: str,
    lab: Lab,
    language: Language,
    *,
    item: str | Sequence[str] | None = None,
    replaces: str | None = None,
    reason: str | None = None,
) -> Issued:
    """Issue one certificate, for these items or else for all of the run's."""
    request = CertificateRequest(as_items(item))
    return issue_all(store, run, who, lab, language, request, replaces=replaces, reason=reason)[0]


def issue_all(
    store: Store,
    run: str,
    who: str,
    lab: Lab,
    language: Language,
    request: CertificateRequest,
    *,
    replaces: str | None = None,
    reason: str | None = None,
) -> list[Issued]:
    """Make the PDFs and DCCs under the next numbers, and keep them: all, or none and no number used up."""
    store.require_writable()
    who, reason = " ".join(who.split()), (reason or "").strip() or None
    # The number is printed in the files, and typesetting inside a transaction would hold up a run.
    with FileLock(store.folder("locks") / "certificates"):
        drafts = issuable(store, run, who, lab, language, request, replaces=replaces, reason=reason)
        now = REAL_TIME.now()
        key = SigningKey.load(lab.signing, now) if lab.signing else None
        taken = [lab.last_number or "", *(each.number for each in list_certificates(store))]
        authorised = []
        for draft in drafts:
            taken.append(next_number(lab.numbering, now.year, taken))
            authorisation = Authorisation(taken[-1], who, stamp(now), replaces, reason)
            authorised.append(replace(draft, authorisation=authorisation))
        rows = [_row(store, each, key) for each in authorised]
        with store.writing() as connection:
            connection.execute(insert(certificates), rows)
            for entry, certificate in product(entries_of_run(store, rows[0]["run"]), authorised):
                _accept_certified(connection, entry, certificate)
        return [find_certificate(store, row["number"]) for row in rows]


def issuable(
    store: Store,
    run: str,
    who: str,
    lab: Lab,
    language: Language,
    request: CertificateRequest,
    *,
    replaces: str | None = None,
    reason: str | None = None,
) -> list[Certificate]:
    """Draft what would be issued. Raises BadInput with every reason why it would not be."""
    run_data = load_run_data(store, run)
    problems = [*_run_problems(store, run_data), *_issuer_problems(who, lab)]
    if not run_data.result.sections:
        _refuse(run_data, problems or ["The run has no result."])
    if request.each and replaces:
        problems.append(
            "A correction replaces one certificate. Name its items or its customer, without --each."
        )
    elif request.each and not (request.items or request.customer):
        request = replace(request, items=_uncertified(store, run_data))
    drafts = Drafts(store, run_data, lab, language).requested(request)
    for draft in drafts:
        problems += _result_problems(store, draft.run_data, request)
        problems += (
            f"{each} Where CMCs are declared, this needs a waiver: --waive {each.check}=REASON."
            for each in draft.warnings
            if not (each.printed or each.waiver(draft.waivers))
        )
    _refuse(run_data, problems)
    _refuse(
        run_data, (it for draft in drafts for it in _replacement_problems(store, draft, replaces, reason))
    )
    return drafts


def _uncertified(store: Store, run_data: RunData) -> list[str]:
    """List the items that have no valid certificate yet. Raises BadInput if all have one."""
    valid = [each for each in list_certificates(store, run=run_data.run.id) if not each.replaced_by]
    left = [item for item in items_of(run_data) if not any(each.covers(item) for each in valid)]
    if valid and not left:
        _refuse(
            run_data, [f"Every item is already certified, by {', '.join(each.number for each in valid)}."]
        )
    return left


def next_number(pattern: str, year: int, taken: Iterable[str]) -> str:
    """Return the number that follows the highest one taken in this pattern and year.

    >>> next_number("K-{year}/{serial}", 2026, ["K-2025/0090", "K-2026/0007"])
    'K-2026/0008'
    """
    before, _, after = pattern.replace("{year}", str(year)).partition("{serial}")
    form = re.compile(rf"{re.escape(before)}([0-9]+){re.escape(after)}")
    last = max((int(found[1]) for number in taken if (found := form.fullmatch(number))), default=0)
    return f"{before}{last + 1:04d}{after}"


def _refuse(run_data: RunData, reasons: Iterable[str]) -> None:
    if listed := "".join(f"\n- {reason}" for reason in dict.fromkeys(reasons)):
        raise BadInput(f"No certificate is issued for run {run_data.run.id}:{listed}")


def _run_problems(store: Store, run_data: RunData) -> Iterator[str]:
    """List the reasons in the run itself to refuse a certificate."""
    run = run_data.run
    if run.definition.get("purpose") == "check":
        yield "The run is an intermediate check, not a calibration."
    if run.simulated:
        yield "The run is simulated. `tripoint report` writes its draft."
    if run.outcome not in ("passed", "failed"):
        yield f"The run has not finished: its outcome is {run.outcome}. Let it finish, or resume it."
        return
    if run.seal != digest(store, run.id):
        yield "The record has been changed since the run ended: its hash does not match. Use a backup."
    if run_data.unapplied:
        yield "Readings have been excluded since the last evaluation. Run `tripoint refit` first."


def _result_problems(store: Store, run_data: RunData, request: CertificateRequest) -> Iterator[str]:
    """List the reasons in the results that one certificate would cover."""
    sections = run_data.result.sections
    others = " To issue the other certificates, name their items with --item." if request.each else ""
    for check in run_data.result.checks:
        if check.status == "fail":
            yield (
                f'The check "{check.name}" failed. {check.message} '
                f"Measure again, or exclude the faulty readings with a reason and refit.{others}"
            )
    yield from _review_problems(store, run_data)
    if not any(section.values or section.tables or section.curves for section in sections):
        yield "The run has no result."
    elif not any(section.item for section in sections):
        yield 'The run names no item. Give the channel an "item" in the bench file, and measure again.'


def _review_problems(store: Store, run_data: RunData) -> Iterator[str]:
    """List the results that the register doubts or has rejected.

    One that is held only for its tolerance may be certified.
    """
    for entry in entries_of_run(store, run_data.run.id):
        sections = [section for section in run_data.result.sections if section.item == entry.item]
        checks = [*(check for section in sections for check in section.checks), *run_data.result.run_checks]
        doubted = any(check.name in DOUBTS and check.status == "warn" for check in checks)
        if sections and entry.status == "rejected":
            yield f"The result for {entry.item} was rejected in the register: {entry.reason}"
        elif sections and entry.status == "held" and doubted:
            yield f"The result for {entry.item} is held: {entry.reason} Review it with `tripoint items held`."


def _issuer_problems(who: str, lab: Lab) -> Iterator[str]:
    if not who:
        yield "It needs the name of the person who authorises it."
    elif lab.signatories and who not in lab.signatories:
        yield f'"{who}" is not one of the lab file\'s signatories: {", ".join(lab.signatories)}.'
    if not lab.laboratory.name:
        yield "The laboratory has no name. Give it in the lab file: lab.yaml, --lab or TRIPOINT_LAB."


def _replacement_problems(
    store: Store, certificate: Certificate, replaces: str | None, reason: str | None
) -> Iterator[str]:
    """List the conflicts with earlier certificates.

    One result has one valid certificate, and a certificate has at most one successor.
    """
    if replaces is not None and (successor := find_certificate(store, replaces).replaced_by):
        yield f"{replaces} has already been replaced, by {successor}. Replace that one."
    if (replaces is None) != (reason is None):
        yield "A correction needs both the number that it replaces and the reason, which it will show."
    if reason and certificate.disclosure.names_another(reason):
        yield "The reason is printed, and it names another item or customer. Word it without the name."
    if replaces is not None and _is_unrelated(old := find_certificate(store, replaces), certificate):
        yield (
            f"{replaces} is for {', '.join(old.items)} of {old.customer}: other items, of another customer. "
            "Check the number with `tripoint certificate list`."
        )
    for other in list_certificates(store, run=certificate.run_data.run.id):
        if not other.replaced_by and other.number != replaces and any(map(other.covers, certificate.items)):
            yield f"{other.number} already certifies this result. To correct it, name it with --replaces."


def _is_unrelated(old: Issued, new: Certificate) -> bool:
    """Say whether two certificates share nothing. A correction may mend the item's id or the customer."""
    return old.customer not in (None, new.customer_id) and not any(map(old.covers, new.items))


def _row(store: Store, certificate: Certificate, key: SigningKey | None) -> dict[str, Any]:
    """Make the files. The DCC is signed first, so that the PDF's signature covers it as it is handed out."""
    issued, items = certificate.authorisation, certificate.items
    assert issued is not None
    xml = key.signed_dcc(dcc(certificate)) if key else dcc(certificate)
    document = key.signed_pdf(pdf(store, certificate, xml)) if key else pdf(store, certificate, xml)
    return {
        "number": issued.number,
        "run": certificate.run_data.run.id,
        "item": items[0] if len(items) == 1 else None,
        "items": json.dumps(items),
        "customer": certificate.customer_id,
        "waivers": json.dumps(certificate.waivers),
        "signer": key and key.fingerprint,
        "issued": issued.utc,
        "who": issued.who,
        "language": certificate.language.code,
        "replaces": issued.replaces,
        "reason": issued.reason,
        "pdf_sha256": sha256(document).hexdigest(),
        "dcc_sha256": sha256(xml).hexdigest(),
        "pdf": document,
        "dcc": xml,
    }


def _accept_certified(connection: Connection, entry: Entry, certificate: Certificate) -> None:
    """End the review of a result that is held for missing its limits, which its certificate now states."""
    issued, verdict = certificate.authorisation, certificate.conforms(entry.item)
    if issued and entry.status == "held" and entry.finding.is_calibration and verdict and not verdict[0]:
        reason = f"Certified as not conforming, in {issued.number}."
        storage.write_decision(connection, entry, Decision(issued.utc, issued.who, "accepted", reason))
