"""`shengyun batch`."""

from typing import Any

import click


@click.command("batch")
@click.argument("listing")
@click.option("-o", "--output", required=True)
@click.option("--voice")
@click.option("--backend", default="auto")
@click.option("--intonation", default="two-line")
def command(listing: str, output: str, **flags: Any) -> None:
    """Speak each `id<TAB>text` line of a list to OUTPUT/<id>.wav."""
    from shengyun.frontend.tables import read_list
    from shengyun.options import Options
    from shengyun.speech import join
    from shengyun.synthesis import speak_text
    from shengyun.voices.bundle import prepare_folder

    options, folder = Options.of(**flags), prepare_folder(output)
    for name, text in read_list(listing):
        join(list(speak_text(text, options))).save(folder / f"{name}.wav")
