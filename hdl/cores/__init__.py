"""One module for each architecture. Each has a `datapath(core)` that places its PEs."""
