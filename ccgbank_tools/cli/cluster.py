"""`ccgbank cluster`"""

from pathlib import Path
from typing import Annotated

import typer

from ccgbank_tools import progress
from ccgbank_tools.cli import options
from ccgbank_tools.induce.settings import CLUSTERS, MOST_CLUSTERS, ClusterMethod


def command(
    file: Annotated[str, typer.Argument(help="Raw text, or a file whose words are divided.")],
    output: options.Folder,
    method: Annotated[
        ClusterMethod, typer.Option(help="A multinomial mixture, Brown's merging or an HMM.")
    ] = "bmmm",
    clusters: Annotated[
        int, typer.Option(min=2, max=MOST_CLUSTERS, metavar="N", help="How many clusters.")
    ] = CLUSTERS,
    words: Annotated[
        int, typer.Option(min=1, metavar="N", help="How many rarer words of each to ask about.")
    ] = 3,
    form: options.InputForm = None,
    seed: options.Seed = 0,
) -> None:
    """Cluster the words of a text, and ask you for the word classes of some of them."""
    from ccgbank_tools.jobs.induce import cluster_words

    cluster_words(file, output, method=method, clusters=clusters, words=words, seed=seed, form=form)
    text, seeds = Path(output, "tagged.conllu"), Path(output, "seeds.txt")
    progress.note(f"answer the questions in {seeds}, and then give it to induce with {text}")
