"""What the two reports share: the template, and the data that its scripts draw."""
