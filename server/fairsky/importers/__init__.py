"""Other people's schedules, and made-up ones, as scenarios."""
