"""The mathematics: codes, channel, decoders and cycle models. NumPy only, no hardware."""
