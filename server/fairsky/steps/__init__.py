"""The steps that every stage takes: read the situation, frame the problem, and conclude."""
