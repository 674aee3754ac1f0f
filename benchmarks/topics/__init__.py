"""Each module here has `tables(scratch)`, which measures one topic and yields its tables."""
