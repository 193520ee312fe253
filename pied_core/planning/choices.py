"""The earlier place of `pied_core.choices`, kept until its callers have moved."""

from pied_core import choices
from pied_core.choices import choose_settings, covering_dimension, is_named
from pied_core.circuits.protocols import ProtocolName
from pied_core.model.setup import PhysicalSetup
from pied_core.options import SetupOptions

__all__ = ["choose_settings", "choose_setup", "covering_dimension", "is_named"]


def choose_setup(
    options: SetupOptions, protocol: ProtocolName, dimension: int | None
) -> tuple[PhysicalSetup, list[str]]:
    return choices.choose_setup(options, protocol, (dimension, dimension) if dimension else None)
