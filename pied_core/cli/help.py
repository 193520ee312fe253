"""Typer's help, with no argument beside a switch, and in symbols that the console has."""

from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from pied_core.stand_ins import for_console


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _make_plain(self, ctx)
        super().format_help(ctx, formatter)


class Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        for command in (self, *self.commands.values()):
            _make_plain(command, ctx)
        super().format_help(ctx, formatter)


def _make_plain(command: Any, context: Any) -> None:
    """The stand-ins go in before the text is wrapped, since they are longer than the symbols."""
    for part in (command, *command.get_params(context)):
        part.help = part.help and for_console(part.help)
        if isinstance(part, TyperOption) and part.is_flag:
            part.metavar = ""
