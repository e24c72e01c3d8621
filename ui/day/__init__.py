"""The Day page."""
