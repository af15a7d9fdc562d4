"""The centres of convex cells, and the multicenter functions that place many sites."""
