"""The model file, table readers and the validated stock."""
