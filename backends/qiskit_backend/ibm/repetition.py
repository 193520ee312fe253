"""The delay between two shots of an IBM processor, which is most of what a shot costs."""

from typing import Any

from pied_core.plugins import InputError

INITIALISATION_SECONDS = 10e-6
"""The reset before each shot. In users' bills, shots take 9 to 10 µs more than gates and delay."""

_USUAL_DELAY = 250e-6
# Heron and Eagle processors wait 250 µs, and Nighthawk processors 4 ms. Any limit between would do.
_SLOW_DELAY = 2 * _USUAL_DELAY


def repetition_delay(device: Any, chosen: float | None) -> float:
    """Return the delay between shots, in seconds.

    Args:
        device: IBM's backend object.
        chosen: The option `rep_delay`, which must be in the device's range; None for its default.
    """
    configuration = device.configuration()
    if chosen is None:
        return float(getattr(configuration, "default_rep_delay", None) or _USUAL_DELAY)
    allowed = getattr(configuration, "rep_delay_range", None)
    if not (allowed and getattr(configuration, "dynamic_reprate_enabled", False)):
        raise InputError(f"{device.name} has a fixed delay between shots; leave out -o rep_delay.")
    least, most = allowed
    # The client converts the range from microseconds, which leaves a rounding error.
    if not round(least, 12) <= chosen <= round(most, 12):
        raise InputError(
            f"The option rep_delay is {chosen:g} s, and {device.name} takes {least:g} to "
            f"{most:g} s. Give it in seconds: 0.0001 is 100 microseconds."
        )
    return chosen


def slow_repetition(device: Any, chosen: float | None = None) -> str | None:
    """Return a warning if the delay between shots is much longer than usual, and else None.

    Args:
        device: IBM's backend object.
        chosen: The option `rep_delay`, or None for the device's default.
    """
    if (delay := repetition_delay(device, chosen)) <= _SLOW_DELAY:
        return None
    return (
        f"{device.name} waits {1000 * delay:g} ms between shots, so a shot takes about "
        f"{delay / _USUAL_DELAY:.0f} times as long as on IBM's other processors."
    )
