"""From a strategy's waypoint to a leg that is safe among obstacles and other robots."""
