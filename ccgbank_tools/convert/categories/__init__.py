"""From phrases to a supertag for each word, and the constraints on their derivation."""
