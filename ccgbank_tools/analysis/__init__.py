"""What is read off a parse: logical forms, their grounding, and sentence complexity."""
