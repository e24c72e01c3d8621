"""The one tolerant reader: customers, sites and areas from the tables of any file."""
