"""The entry point: finds the command, and turns every failure into a message and an exit status."""

import gc
import io
import os
import sys
from importlib import import_module

import click

from regensim.errors import InputError, RegensimError
from regensim.version import __version__
from regensim_cli import ctrl_c

# A command's module is imported for --help too, so it leaves heavy imports to the command's body.
COMMANDS = {
    "run": "regensim_cli.run:run",
    "check": "regensim_cli.check:check",
    "analyze": "regensim_cli.analyze:analyze",
    "report": "regensim_cli.report:report",
    "list": "regensim_cli.specs:list_specs",
    "validate": "regensim_cli.specs:validate",
    "schema": "regensim_cli.specs:schema",
}

BAD_INPUT, NO_ANSWER, BUG, INTERRUPTED, BROKEN_PIPE = 2, 3, 70, 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, _, name = COMMANDS[cmd_name].partition(":")
        return getattr(import_module(module), name)

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
            sys.stdout.flush()
        except (click.ClickException, click.exceptions.Exit):
            raise
        except BrokenPipeError:
            _discard_output()
            ctx.exit(BROKEN_PIPE)
        except (Exception, KeyboardInterrupt) as failure:
            if os.environ.get("REGENSIM_TRACEBACK"):
                raise
            from regensim_cli.console import note

            status = _explain(failure)
            for advice in getattr(failure, "__notes__", ()):
                note(advice)
            ctx.exit(status)


def _discard_output() -> None:
    """Python flushes stdout on the way out, which would fail a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _explain(failure: BaseException) -> int:
    from regensim_cli.console import fail

    if isinstance(failure, KeyboardInterrupt) or ctrl_c.pressed.is_set():
        fail("interrupted")
        return INTERRUPTED
    if isinstance(failure, RegensimError):
        fail(*str(failure).split("\n"))
        return BAD_INPUT if isinstance(failure, InputError) else NO_ANSWER
    if isinstance(failure, MemoryError):
        fail("out of memory; try fewer --jobs or a smaller model")
        return NO_ANSWER
    if isinstance(failure, OSError) and failure.strerror:
        fail(f"{failure.filename or 'cannot write the output'}: {failure.strerror}")
        return BAD_INPUT
    fail(
        f"{type(failure).__name__}: {failure}",
        "this is a bug in regensim; set REGENSIM_TRACEBACK=1 to see where",
    )
    return BUG


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done; 1 a check failed; 2 bad input; 3 ran, but no trustworthy answer.",
)
@click.version_option(__version__, "--version", message="regensim %(version)s")
def regensim() -> None:
    """Steady-state simulation with confidence intervals that cover.

    Try `regensim run single_server`, or `regensim list` for all the bundled specs.
    """


def main() -> None:
    # Jobs are what runs in parallel. Threads inside BLAS would slow start-up and compete with them.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Imports make a million objects that live to the end. Scanning them, on the way and at exit, is wasted.
    gc.set_threshold(200_000)
    try:
        with ctrl_c.watched():
            regensim(prog_name="regensim")
    finally:
        gc.freeze()
