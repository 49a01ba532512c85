"""What the ``optimise`` command, and ``what-if`` for a train, read, work out and print."""
