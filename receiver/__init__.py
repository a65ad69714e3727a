"""Real-valued frames on their way through a decoder: scaling, decoding and diagnosis."""
