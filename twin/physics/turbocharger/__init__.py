"""The hydraulic turbocharger, after Eskandari Sani (2024), doi:10.22060/mej.2024.22968.7705.

The brine drives a turbine wheel, whose shaft drives a pump wheel in the membranes' feed. The
*boost* is the pressure that the pump wheel adds, the *drop* is the pressure that the turbine wheel
takes, and the *rise* is the pressure that the motor-driven feed pump adds before either.
"""
