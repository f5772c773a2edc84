"""The jobs that go from files to files. Each command is a few lines over one of them."""
