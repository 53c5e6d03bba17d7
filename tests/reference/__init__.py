"""The oracle: each definition written as plainly as possible, with no code from the package.

Everything here takes exponential time. A graph is anything with ``nodes`` and ``edges``.
"""
