"""Each module here is a subcommand, under the name `command`, and imports what is heavy only when it is run."""
