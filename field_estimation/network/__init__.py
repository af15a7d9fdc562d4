"""Messages, agents, and the algorithms that agents run together. Nothing here does any I/O."""
