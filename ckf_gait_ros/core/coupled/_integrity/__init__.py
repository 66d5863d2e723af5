"""Everything that decides whether a coupled estimate is valid."""
