"""Part IV: the rates of growth and decay, the last phase, and the duration."""
