"""The arrays that a search has met. Forgetting one costs time, but no rigour."""

_MAX_BYTES = 300_000_000
_SET_ENTRY_BYTES = 120


class Memory:
    """Once full, it forgets the older half: most isomorphs come soon after one another."""

    def __init__(self) -> None:
        self.complete = True  #: whether nothing has been forgotten
        self._recent: set[bytes] = set()
        self._older: set[bytes] = set()
        self._recent_bytes = 0

    def is_new(self, form: bytes) -> bool:
        """A new form is remembered."""
        if form in self._recent or form in self._older:
            return False
        if 2 * self._recent_bytes >= _MAX_BYTES:
            self.complete &= not self._older
            self._older, self._recent, self._recent_bytes = self._recent, set(), 0
        self._recent.add(form)
        self._recent_bytes += len(form) + _SET_ENTRY_BYTES
        return True
