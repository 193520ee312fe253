"""Turn options into an experiment, compile it, and estimate its cost. Nothing is run here.

`candidates` lists the register sizes and takes the cheapest, `design` completes the experiment,
`compilation` compiles it, and `cost` reports what it would cost.
"""
