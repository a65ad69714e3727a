"""The results page: every core measured, and the paper's claims."""
