"""`python -m hydrosnow`."""

from hydrosnow.cli import main

main()
