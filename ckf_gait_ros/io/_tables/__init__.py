"""Text tables, plain or as devices export them, read as streams of samples."""
