"""The evaluation of measurement uncertainty, after the GUM (JCGM 100) and its supplement 1 (JCGM 101)."""
