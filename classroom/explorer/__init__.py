"""The explorer: a market with sliders.

A page holds its own knobs, and asks what they lead to after so many rounds. The seed is one of the
knobs, so the answer depends on the question alone, and no visitor can affect another's.
"""
