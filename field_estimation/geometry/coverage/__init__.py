"""Covering an area: lanes, tours, and sharing them among robots."""
