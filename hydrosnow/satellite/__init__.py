"""MODIS and other snow products, cloud filling, and air temperature from surface temperature."""
