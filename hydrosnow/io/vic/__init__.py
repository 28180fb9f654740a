"""The files of VIC's classic driver (versions 4 and 5) and of Lohmann's routing model."""
