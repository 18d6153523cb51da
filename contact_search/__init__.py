"""From scans, locations and visits to episodes of contact."""
