"""Design aids for microcontrollers."""
