"""`python -m ccgbank_tools` is the `ccgbank` command."""

from ccgbank_tools.cli import main

if __name__ == "__main__":
    main()
