"""The `assimilation` section."""

from hydrosnow.config.base import Section


class AssimilationConfig(Section):
    """Settings."""
