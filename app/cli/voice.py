"""`shengyun voice`."""

import click


@click.group("voice")
def command() -> None:
    """Build, inspect and export voices."""


@command.command()
@click.argument("corpus")
@click.option("-o", "--output", required=True)
@click.option("--name")
@click.option("--licence", default="")
@click.option("--credit", default="")
@click.option("--jobs", type=int)
@click.option("--encoding")
def build(
    corpus: str, output: str, name: str, licence: str, credit: str, jobs: int, encoding: str
) -> None:
    """Build a voice from the recordings and transcripts in CORPUS."""
    from pathlib import Path

    from shengyun.voices.build.builder import align_corpus
    from shengyun.voices.voice import Voice, save_voice

    takes, acoustics, skipped = align_corpus(corpus, encoding=encoding, jobs=jobs)
    facts = {
        "recordings": len(takes),
        "minutes": round(sum(t.seconds for t in takes) / 60, 1),
        "left_out": len(skipped),
    }
    save_voice(Voice(name or Path(output).name, licence, credit, acoustics, None, facts), output)


@command.command()
@click.argument("folder", required=False)
def info(folder: str | None) -> None:
    """Describe the voice in FOLDER, or the default voice."""
    from shengyun.voices.voice import Voice

    click.echo(Voice.load(folder))
