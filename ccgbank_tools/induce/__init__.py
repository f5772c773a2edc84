"""Learning without trees: lexicons, generative models, word clusters and prototypes."""
