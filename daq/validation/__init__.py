"""Published examples, reproduced by the installed copy, as evidence for a laboratory's quality system."""
