"""Learning without trees: lexicons, generative models and word clusters."""
