"""The commands that only read and write files. What does the work is imported late."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from transit_multimodal.cli.arguments import examples
from transit_multimodal.cli.terminal import say

files = typer.Typer()


@files.command(epilog=examples("init my-town"))
def init(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Made if it does not exist.")],
    example: Annotated[
        str, Option(metavar="NAME", help="small-town or saeed-kurauchi.")
    ] = "small-town",
) -> None:
    """Copy an example study, to edit into your own."""
    from transit_multimodal.examples import copy_example

    say(f"Wrote {', '.join(path.name for path in copy_example(example, folder))} to {folder}.")
    say(f"Put in your own data, then run: transit-multimodal design {folder} --output results")
