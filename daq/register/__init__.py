"""The equipment register: items, their calibration histories, and what runs take from and add to it."""
