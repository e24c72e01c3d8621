"""What a scenario is, and the one definition of what a plan costs."""
