"""The mfc-planner command. Each subcommand imports its work when it runs, to start quickly."""
