"""Writes tables and contacts in other programs' formats."""
