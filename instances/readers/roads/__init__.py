"""Road networks: reading them, and placing points and sites on them."""
