"""Members of the model, weighed against measurements."""
