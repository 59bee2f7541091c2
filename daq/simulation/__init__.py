"""Turns a bench file into a simulated world with instruments, and tells its hidden truth afterwards."""
