"""From interlinear glossed text to trees, prototypes and a PCFG (Georgi 2009).

`projection.py` parses the English translations, and projects their tags and trees onto the glossed
words. The result can seed CCG induction (`projected_seeds.py`), or supply *prototypes*: tag
sequences that nearly always form a phrase with one label (`prototype_choice.py`). Prototypes guide
the inside-outside training of a PCFG (`pcfg.py` and `training.py`).
"""
