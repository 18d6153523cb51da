"""The command line. A command's module declares it and prints its result; the API does the work."""
