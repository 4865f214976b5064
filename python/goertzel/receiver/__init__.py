"""The receivers, for any station that they are given."""
