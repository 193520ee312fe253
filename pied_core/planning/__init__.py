"""Turn options into an experiment, compile it, and estimate its cost. Nothing is run here.

`sweeps` lists the registers and times that the options allow, `candidates` costs each with its
copies, twirls and shots, and `search` takes the cheapest. `design` turns that into one `Design`,
`compilation` compiles it, and `cost` reports it as a `Plan`.
"""
