"""Whether a foot lands when its swing ends, or hovers first and then drops."""

# The impact of a foot that lands as its swing ends follows within the first of these, and that of a
# foot that hovers within the second.
_PROMPT_S = 0.1
_WAIT_S = 0.35
_MAX_VOTES = 3


class Landing:
    """Learns one leg's habit from the time between the end of each swing and the first impact."""

    def __init__(self) -> None:
        self.hovers = False
        self.waiting = False
        self.ended_s = 0.0
        self._impact_s = -1.0
        self._votes = 0

    def swing_ended(self, now: float) -> None:
        """Start `waiting` for the impact."""
        self.ended_s = now
        self.waiting = True
        if now - self._impact_s < _PROMPT_S:
            self._vote(-1)

    def update(self, now: float, impact: bool) -> None:
        """Take one sample. `waiting` ends with an impact, or when it is too late for one."""
        if impact:
            self._impact_s = now
        if self.waiting and impact:
            self._vote(1 if now - self.ended_s > _PROMPT_S else -1)
        elif self.waiting and now - self.ended_s > _WAIT_S:
            self._vote(-1)

    def _vote(self, vote: int) -> None:
        self.waiting = False
        self._votes = max(0, min(self._votes + vote, _MAX_VOTES))
        self.hovers = self._votes >= 2
