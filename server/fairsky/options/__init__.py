"""The options of each stage, declared once for its command, the command's `remote` twin and its RPC."""
