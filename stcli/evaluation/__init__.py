"""Compares rankers on simulated outbreaks. A ranker sees only `Known`, never the outbreak."""
