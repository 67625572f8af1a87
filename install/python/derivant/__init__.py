"""Connects the `derivant` binary to Jupyter, nbconvert and Pygments."""
