"""Outbreak simulation, checkpoints and super-spreaders, after Zhang et al. 2024."""
