"""A fast distributed hydrological model for snow- and glacier-fed basins."""
