"""Categories, combinators, derivations and the dependencies that their slots yield."""
