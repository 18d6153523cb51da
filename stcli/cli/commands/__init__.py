"""A module for each command, holding its `COMMAND`."""
