"""Slow, literal versions of the definitions, sharing no code with the product."""
