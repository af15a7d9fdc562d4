"""The ros engine: thin nodes round the agents, and what starts a fleet of them."""
