"""The `reconstruction` section."""

from hydrosnow.config.base import Section


class ReconstructionConfig(Section):
    """Settings."""
