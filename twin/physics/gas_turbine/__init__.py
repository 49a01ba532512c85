"""Gas turbines: the cycle, its part load, the gas path of a running machine, the compressor."""
