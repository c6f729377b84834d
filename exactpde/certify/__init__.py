"""Solutions to certificates and back."""
