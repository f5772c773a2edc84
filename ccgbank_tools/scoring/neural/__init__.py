"""The neural word scorers. The BiLSTM runs in NumPy; only an encoder below it needs PyTorch."""

from ccgbank_tools.extras import require_modules

_NEEDS = {"bilstm": ("torch",), "transformer": ("torch", "transformers")}


def require_extra(scorer: str) -> None:
    """Say how to install what the training of a scorer needs, if that is missing."""
    require_modules(f"the {scorer} scorer", "neural", *_NEEDS.get(scorer, ()))
