"""From files to stored rows: read, validate, load."""
