"""Marking verdicts against trial division."""

from pied_core import Result


def wrong_verdicts(result: Result) -> list[int]:
    return [
        mode.n
        for mode in result.modes
        if mode.verdict == ("composite" if _is_prime(mode.n) else "prime")
    ]


def _is_prime(n: int) -> bool:
    return all(n % k for k in range(2, n))
