"""Carries out a plan: talks to the instruments, commits each reading, keeps watch, and ends safely."""
