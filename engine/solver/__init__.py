"""The methods that turn a scenario into a plan."""
