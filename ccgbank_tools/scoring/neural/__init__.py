"""Word scorers that need PyTorch. Importing this package alone does not import it."""

from ccgbank_tools.extras import require_modules

_NEEDS = {"bilstm": ("torch",), "transformer": ("torch", "transformers")}


def require_extra(scorer: str) -> None:
    """Say how to install what a scorer needs, if that is missing."""
    require_modules(f"the {scorer} scorer", "neural", *_NEEDS.get(scorer, ()))
