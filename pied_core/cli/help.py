"""Adjusts Typer's help: switches show no placeholder, and symbols suit the console's encoding."""

from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from pied_core.stand_ins import for_console


class PlainHelpCommand(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _make_plain(self, ctx)
        super().format_help(ctx, formatter)


class PlainHelpGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        for command in (self, *self.commands.values()):
            _make_plain(command, ctx)
        super().format_help(ctx, formatter)


def _make_plain(command: Any, context: Any) -> None:
    """Adjust a command's help texts. This precedes line wrapping, since "omega" is wider than ω."""
    for part in (command, *command.get_params(context)):
        part.help = part.help and for_console(part.help)
        if isinstance(part, TyperOption) and part.is_flag:
            part.metavar = ""
