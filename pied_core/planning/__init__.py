"""Turn options into an experiment, compile it, and estimate its cost. Nothing is run here.

`sweeps` lists the registers and times that the options allow, `candidates` costs each with its
copies, twirls and shots, and `design` takes the cheapest. `compilation` compiles that design, and
`cost` reports it as a `Plan`.
"""
