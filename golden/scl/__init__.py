"""List decoding: the reference, the hardware's model, its cycle model and its check."""
