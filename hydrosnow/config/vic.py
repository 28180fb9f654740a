"""The `model.vic` section."""

from hydrosnow.config.base import Section


class VicOptions(Section):
    """Settings."""
