"""The classic receiver: hard bits, one frame at a time."""
