"""Plain tables, which do not say what they hold.

Text is split once into a `Table`. `kinds.decide` weighs the evidence and gives a plan, and the
reader for that kind of plan carries it out.
"""
