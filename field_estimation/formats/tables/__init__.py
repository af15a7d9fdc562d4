"""Reading tables of readings and grids, as people and loggers save them."""
