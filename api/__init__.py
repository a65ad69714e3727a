"""The `Decoder`, which the package exports."""
