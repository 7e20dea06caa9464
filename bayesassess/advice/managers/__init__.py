"""What the manager knows when the catch is set, one file each."""
