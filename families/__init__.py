"""One entry for each family of cores, and the `Design` that joins a `Spec` to its entry."""
