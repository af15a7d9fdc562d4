"""What every robot and station does, whatever its strategy."""
