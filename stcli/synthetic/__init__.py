"""Seeded synthetic data. Each generator yields Arrow tables, a day or a block at a time."""
