"""The `polarsc` command: arguments and printing."""
