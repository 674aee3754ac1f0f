"""The plan in force: delays, slots, settings, offers, and the promises that it carries."""
