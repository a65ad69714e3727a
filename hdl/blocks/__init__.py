"""What every core uses: the clock, registers, memories and queues."""
