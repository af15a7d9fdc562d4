"""Where robots go next. One file or folder a strategy; `registry.py` lists them."""
