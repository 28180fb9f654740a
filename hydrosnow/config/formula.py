"""The `model.formula` section."""

from hydrosnow.config.base import Section


class FormulaOptions(Section):
    """Settings."""
