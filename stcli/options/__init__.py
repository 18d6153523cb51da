"""Every option, declared once, for the command line, the Python API and the config file.

Nothing here imports a heavy library, so that `--help` is quick.
"""
