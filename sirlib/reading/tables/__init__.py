"""Plain tables, which do not say what they hold.

Text is split once into a `Table`. `kinds.decide` weighs the `evidence` and gives a plan, which is
one of the `readers`.
"""
