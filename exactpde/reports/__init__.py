"""What people and other programs get from a certified answer."""
