"""Test support: reading PDFs and DCCs with other people's code."""

import io

from lxml import etree
from pypdf import PdfReader

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}


def pages_of(pdf):
    """The words of each page, with single blanks between them."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def attachments_of(pdf):
    return {name: files[0] for name, files in PdfReader(io.BytesIO(pdf)).attachments.items()}


def select(dcc, path):
    return etree.fromstring(dcc).xpath(path, namespaces=NAMESPACES)
