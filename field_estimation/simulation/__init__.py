"""The simulated world: fields, sensors, vehicles, radio and faults. No agent imports it."""
