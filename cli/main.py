"""The `strikebook` command. Exit status: 0 fine, 1 a check failed, 2 bad input."""

import os
import signal
import sys
from typing import Annotated

import typer

import strikebook
from strikebook.cli.commands import LazyGroup, format_examples
from strikebook.cluster.build import collect_garbage_rarely, is_compiled
from strikebook.cluster.errors import BadInput, ClusterFailure

INTERRUPTED = 130

EXAMPLES = {
    "stress": "Trade and audit a simulated market on an embedded Ray cluster",
    "chaos --help": "Any command's options and examples",
}

app = typer.Typer(
    cls=LazyGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=format_examples(EXAMPLES),
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(
            f"strikebook {strikebook.__version__}, {'compiled' if is_compiled() else 'interpreted'}"
        )
        raise typer.Exit


@app.callback()
def describe(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, help="Print the version and build."),
    ] = False,
) -> None:
    """A distributed exchange on Ray that follows MIAX's published rulebooks."""


def _interrupt(number: int, frame: object) -> None:
    """Later signals are ignored, so that nothing breaks into the clean-up."""
    for other in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(other, signal.SIG_IGN)
    raise SystemExit(INTERRUPTED)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, _interrupt)
    collect_garbage_rarely()
    try:
        app()
    except (BadInput, ClusterFailure) as error:
        print(f"strikebook: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, BadInput) else 1)
    except MemoryError:
        print("strikebook: out of memory; try fewer classes or a smaller file", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(
            f"strikebook: {error.filename or 'system error'}: {error.strerror or error}",
            file=sys.stderr,
        )
        sys.exit(2)
