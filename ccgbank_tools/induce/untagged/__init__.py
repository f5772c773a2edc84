"""From a text without tags to one in which every word has a class.

1. `raw_text.py` divides the text into sentences and words.
2. `word_clusters.py` clusters the words.
3. `questions.py` asks a speaker for the classes of about two hundred of them.
4. `class_guessing.py` guesses the classes of the rest, from the features in `word_types.py`.
"""
