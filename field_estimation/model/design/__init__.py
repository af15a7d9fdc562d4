"""How good a choice of sample positions is, before any reading is taken."""
