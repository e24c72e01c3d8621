"""Reading tables and shapes, the scenario file, and reports."""
