from tests.studies_here import solved_here

__all__ = ["solved_here"]
