"""Asking for the user's agreement to paid work."""

from collections.abc import Callable

import numpy as np

from pied_core.errors import InputError

Confirm = bool | Callable[[str], object]
"""True to agree in advance, or a function that is given the question and returns the answer."""


class Consent:
    """Asks the user to agree to paid work, and remembers the answer during one command.

    One yes covers all the rounds of a budget, since the prompt states the whole budget.
    """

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
        answer = confirm(question) if callable(confirm) else confirm and not needs_answer
        self._given = _is_yes(answer)
        if not self._given:
            how = "" if needs_answer else "; to agree, pass --yes (in Python, confirm=True)"
            if answer and not isinstance(answer, str):
                how = f', since confirm returned {answer!r:.40}; to agree, return True or "yes"'
            raise InputError(f"Nothing was submitted{how}. {question}")


def _is_yes(answer: object) -> bool:
    """Return whether an answer is True, "y" or "yes". Truthiness will not do: "no" is truthy."""
    if isinstance(answer, str):
        return answer.strip().lower() in ("y", "yes")
    return isinstance(answer, int | np.integer | np.bool_) and bool(answer == 1)
