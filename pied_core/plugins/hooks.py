"""The one hook, through which every backend arrives."""

from collections.abc import Callable

import pluggy

from pied_core.plugins.backend import Backend

GROUP = "pied"

hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)


@_hookspec
def pied_register_backends(register: Callable[[type[Backend]], None]) -> None:
    """Call `register` with each backend class. Import no SDK here."""
