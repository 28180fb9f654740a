"""The energy-balance snowpack: a skin over three layers of snow over three of ground.

A layer is its mass (mm), its heat (J/m², counted from ice at 0 °C) and its thickness (m), each for a square metre of
the map. Negative heat is cold content and positive heat is liquid water, so melting and refreezing need no bookkeeping
of their own, and snow can be moved or mixed by adding layers up.
"""
