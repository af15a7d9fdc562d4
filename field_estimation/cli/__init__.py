"""The command `field-estimation`: one module for each subcommand."""
