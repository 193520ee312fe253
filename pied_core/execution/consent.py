"""The user's agreement to paid work."""

from collections.abc import Callable

from pied_core.errors import InputError


class Consent:
    """One yes covers a command's later rounds, since the question names the whole budget."""

    def __init__(self, confirm: bool | Callable[[str], bool]) -> None:
        self._confirm, self._given = confirm, False

    def require(self, cost: str) -> None:
        """Some questions, such as whether to risk paying twice, take no blanket yes."""
        needs_answer = getattr(cost, "needs_answer", False)
        if self._given and not needs_answer:
            return
        confirm = self._confirm
        self._given = bool(confirm(cost) if callable(confirm) else confirm and not needs_answer)
        if not self._given:
            how = "" if needs_answer else "; to agree, pass --yes (in Python, confirm=True)"
            raise InputError(f"Nothing was submitted{how}. {cost}")
