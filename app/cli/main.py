"""The `flumebench` command: finds the subcommand, and turns every ending into an exit status."""

import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from ...analysis.core import plugins
from ...analysis.core.errors import InputError, unknown

DONE, FAILED, BAD_INPUT = 0, 1, 2


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a redirected Windows console cannot encode every symbol
            stream.reconfigure(errors="replace")
    try:
        return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        return _complain(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        return _complain("Interrupted.", FAILED)
    except BrokenPipeError:
        return FAILED
    except OSError as error:
        return _complain(f"{error.filename}: {error.strerror}." if error.filename else str(error), BAD_INPUT)
    except Exception as error:
        from ..log import explain_unexpected

        return _complain(explain_unexpected(error), FAILED)


def _dispatch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    commands = plugins.registered("command")
    if first in commands:
        return _run_command(first, arguments[1:])
    if first in ("--help", "-h"):
        print("Usage: flumebench [PATH]     Open the window; with a path, in Review")
        print("       flumebench COMMAND    Add --help for a command's options\n")
        print("\n".join(f"  {name:<11}{_summary(name)}" for name in sorted(commands)))
        return DONE
    if first == "--version":
        from importlib.metadata import version

        print(f"flumebench {version('flumebench')}")
        return DONE
    for argument in arguments:
        if argument.startswith("-"):
            raise unknown("option", argument, ["--help", "--version"])
        if not Path(argument).exists():
            raise InputError(
                f"There is no file or folder '{argument}'. {unknown('command', argument, commands)}"
            )
    return _open_window([Path(argument) for argument in arguments])


def _open_window(paths: list[Path]) -> int:
    gc.disable()  # until the window is up: starting makes many objects, and hardly any garbage
    try:
        from ..ui.main.application import run_window

        return run_window(paths)
    finally:
        gc.enable()


def _summary(name: str) -> str:
    """The first sentence of the command's own help."""
    try:
        described: str = plugins.load("command", name).__doc__ or ""
    except InputError as error:
        return str(error)
    return described.partition("\n")[0].partition(". ")[0].rstrip(".")


def _run_command(name: str, arguments: list[str]) -> int:
    import typer

    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.command(name)(plugins.load("command", name))
    command = typer.main.get_command(app)
    try:
        status = command.main(arguments, prog_name=f"flumebench {name}", standalone_mode=False)
    except typer.Abort:
        raise KeyboardInterrupt from None
    except typer.TyperException as error:
        options = [
            option for parameter in command.params for option in parameter.opts if option.startswith("--")
        ]
        raise InputError(f"{error.format_message()} Options: {', '.join(options)}.") from None
    return min(status, FAILED) if isinstance(status, int) else DONE


def _complain(message: str, status: int) -> int:
    print(message, file=sys.stderr)
    return status
