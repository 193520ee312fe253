"""Decide whether a device may cost money: any may, unless it is known to be a local simulator.

This applies however the device was chosen, by name or as an object. A backend that wraps an SDK's
devices lists the modules of that SDK's simulators. For any other device, the backend adds "paid"
to its `abilities`.
"""

from collections.abc import Collection


def is_local_simulator(device: object, modules: Collection[str], method: str | None = None) -> bool:
    """Return whether an SDK's device is known to run on this computer, and so to cost nothing.

    A subclass from any other module does not count, since it may send its circuits anywhere.

    Args:
        device: The SDK's object. If it wraps another device, call this on the inner device too.
        modules: The modules or packages whose devices are all local simulators.
        method: The method that runs circuits, if the SDK has only one. Any subclass that
            inherits it from those modules then counts too.
    """
    if method in getattr(device, "__dict__", ()):
        return False
    owners = (kind for kind in type(device).__mro__ if method is None or method in vars(kind))
    module = next(owners, object).__module__
    return any(f"{module}.".startswith(f"{known}.") for known in modules)
