"""From baseband to a clean carrier at phase 0."""
