"""The transmitters, and their simulator."""
