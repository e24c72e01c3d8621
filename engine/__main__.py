"""`python -m engine` is the mfc-planner command."""

from engine.cli.main import main

if __name__ == "__main__":
    main()
