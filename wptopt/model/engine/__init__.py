"""The one path from a batch of designs to their metrics, shared by every command and by the Python objects."""
