"""What every layer uses: errors, safe output, and outside programs."""
