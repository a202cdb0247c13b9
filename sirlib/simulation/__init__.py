"""What happens in a finite population. Nothing here may import the limits.

`entry` checks a call and chooses a method, `scheduling` spreads its runs over workers, and
`tables` makes an `Ensemble` of them. Each method is a folder, whose `job` module offers
`obstacles` and `new_job`. No method imports another.
"""
