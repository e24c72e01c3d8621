"""The Area and sites page."""
