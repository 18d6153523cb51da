"""The Python API, a module for each command. The public names are those in `stcli.__all__`."""
