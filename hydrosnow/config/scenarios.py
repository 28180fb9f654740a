"""The `scenarios` and `projection` sections."""

from hydrosnow.config.base import Section


class Scenario(Section):
    """Settings."""


class ProjectionConfig(Section):
    """Settings."""
