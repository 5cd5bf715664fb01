"""Makes the manual's outputs and pictures by running its code: `python -m docs.make`."""
