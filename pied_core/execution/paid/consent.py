"""Asking for the user's agreement to paid work."""

from collections.abc import Callable

from pied_core.errors import InputError

Confirm = bool | Callable[[str], bool]
"""True to agree in advance, or a function that is given the question and returns the answer."""


class Consent:
    """One command's agreement. One yes covers all rounds, since the question names the budget."""

    def __init__(self, confirm: Confirm) -> None:
        self._confirm, self._given = confirm, False

    def require(self, question: str) -> None:
        """Raise `InputError` unless the user agrees.

        A `Question` that `needs_answer`, such as whether to risk paying twice, is always asked. A
        yes that was given in advance does not cover it.
        """
        needs_answer = getattr(question, "needs_answer", False)
        if self._given and not needs_answer:
            return
        confirm = self._confirm
        self._given = bool(confirm(question) if callable(confirm) else confirm and not needs_answer)
        if not self._given:
            how = "" if needs_answer else "; to agree, pass --yes (in Python, confirm=True)"
            raise InputError(f"Nothing was submitted{how}. {question}")
