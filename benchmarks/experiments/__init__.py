"""Repeats the ShareTrace paper's evaluation, and compares the methods. See `make experiments`."""
