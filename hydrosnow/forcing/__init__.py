"""Weather as source series plus each unit's weights."""
