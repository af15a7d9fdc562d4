"""What is simulated: fields, sensors, vehicles, the radio and faults. Agents never import this."""
