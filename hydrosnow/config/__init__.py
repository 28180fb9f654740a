"""The basin file as validated models, one module a section."""
