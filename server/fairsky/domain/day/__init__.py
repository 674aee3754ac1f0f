"""The day: flights, capacities, restrictions, weather, and what airlines report."""
