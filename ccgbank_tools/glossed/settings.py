"""The defaults of learning with prototypes, apart so that the command line can show them."""

MAX_LENGTH = 10
ITERATIONS = 50
RESTARTS = 3
