"""From contacts and scores to exposures."""
