"""Part III: the Gaussian fluctuations about the limit."""
