"""The recovery and the flow at which trains make their water with the least energy.

``fitting`` makes a ``Setup`` of a train and its machines, ``limits`` says what it may do, and
``uncertainty`` how far a saving may be wrong. ``optimum``, ``advice`` and ``what_if`` use those.
"""
