"""Measurements that a run is scored against."""
