"""Help as plain text under headings. Loading rich for it would double the time that it takes."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class HeadedCommand(TyperCommand):
    """A command whose help lists each option under its `rich_help_panel`."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                kind = "Options"
                if parameter.param_type_name == "argument":
                    # typer would follow the name with its Python type.
                    kind, record = "Arguments", (record[0].partition(" <")[0], record[1])
                title = getattr(parameter, "rich_help_panel", None) or kind
                sections.setdefault(title, []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


class QuickGroup(TyperGroup):
    """A group that reaches a subcommand's help without loading pydantic."""

    def get_help_option(self, ctx: Any) -> Any:
        option = super().get_help_option(ctx)
        if option is not None:
            # typer sends every value but a plain bool through pydantic, and this default is None.
            option.default = False
        return option
