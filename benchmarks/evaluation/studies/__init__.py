"""The tables of the docs. Each module has `show(runner, recordings, each)`."""
