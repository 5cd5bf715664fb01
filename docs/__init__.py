"""The manual. `docs.make` renews its outputs and pictures."""
