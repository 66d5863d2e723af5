"""The blocks of the filter's state. Each is given its offset at start-up."""
