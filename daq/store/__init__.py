"""The record: a SQLite file for each bench, and the same tables in a laboratory's PostgreSQL database."""
