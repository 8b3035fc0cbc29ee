"""The settings file's values for the flags that `read_plant` does not take."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

from lotwise._errors import InputError

_OF_PLAN_ALONE = ("output", "json")


def with_settings_file(command: Callable[..., None]) -> Callable[..., None]:
    """`command`, with the file's value for each such flag that is not given, if it reads one plant."""
    signature = inspect.signature(command)
    if not {"path", "settings"} <= signature.parameters.keys():
        return command

    @wraps(command)
    def completed(context: typer.Context, **values: Any) -> None:
        from lotwise.tables.intake.settings_file import PLAN_OPTIONS, read_settings

        settings = read_settings(values["path"], values["settings"])
        flags: list[Any] = context.command.params
        for flag in flags:
            key = flag.opts[0].lstrip("-").replace("-", "_")
            source = context.get_parameter_source(flag.name)
            is_meant = key in PLAN_OPTIONS and (key not in _OF_PLAN_ALONE or context.info_name == "plan")
            if is_meant and key in settings.options and source is not None and source.name == "DEFAULT":
                try:
                    values[flag.name] = flag.process_value(context, str(settings.options[key]))
                except typer.BadParameter as error:
                    cause = error.message.removeprefix("Value error, ")
                    raise InputError(f"{settings.path}: {key}: {cause}") from None
        command(**values)

    context = inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
    completed.__signature__ = signature.replace(parameters=[context, *signature.parameters.values()])  # type: ignore[attr-defined]
    completed.__annotations__ = {"context": typer.Context, **command.__annotations__}
    return completed
