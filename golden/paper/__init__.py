"""The time charts and the cycle model of the paper's cores."""
