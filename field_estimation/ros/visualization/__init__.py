"""What the monitor publishes for RViz and Foxglove."""
