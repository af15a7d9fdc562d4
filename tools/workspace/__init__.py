"""The environment behind `make demo` and `make test`. It uses only the standard library."""
