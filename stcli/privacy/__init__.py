"""What the store must not hold: rows past their retention, and people who were forgotten."""
