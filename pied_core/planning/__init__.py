"""Turn options into an experiment, compile it, and estimate its cost. Nothing is run here.

`sweeps` lists the registers and times that the options allow, `candidates` prices each choice with
its parallel copies, twirls and shots, and `search` takes the cheapest. `design` turns that
candidate into one `Design`, `compilation` compiles it, and `cost` reports it as a `Plan`.
"""
