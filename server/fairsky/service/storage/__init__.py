"""What the server keeps. Only JSON and protocol buffers are stored, so that every later release can read it."""
