"""Certificates: the PDF and the DCC, from draft to issue, and reading those of other laboratories."""
