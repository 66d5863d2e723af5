"""From three raw driver streams to aligned, screened frames; start at `synchronizer`."""
