"""What the commands that need no running service do: `init`, `rotor`, `model` and `validate`."""
