"""Reading the files that users bring: LLRs, bits, frozen sets and curves."""
