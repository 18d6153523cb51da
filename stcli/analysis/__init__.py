"""Loads the store's tables as the arrays that the algorithm packages take."""
