"""Telling faulty readings from the field, by their neighbours and with no model."""
