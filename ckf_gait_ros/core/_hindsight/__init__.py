"""All that looks ahead in a recording. It is handed the samples, and opens no file."""
