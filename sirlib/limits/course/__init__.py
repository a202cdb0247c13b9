"""Part I: the course of an epidemic, as the law of large numbers gives it."""
