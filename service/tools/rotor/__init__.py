"""What the ``rotor`` and ``what-if`` commands read, work out and print."""
