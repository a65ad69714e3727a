"""A design as its user sees it: ports, the file's header, and a harness for timing."""
