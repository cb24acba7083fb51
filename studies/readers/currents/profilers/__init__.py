"""Current profilers (ADCPs): their files, their bins and their turbulence."""
