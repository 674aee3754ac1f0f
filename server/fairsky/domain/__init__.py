"""Scenarios, plans and the rules that they obey. Nothing here knows a solver, a file or gRPC."""
