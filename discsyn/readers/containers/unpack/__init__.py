"""What runs in the process of `child.py`. It starts quickly, as it imports no discsyn."""
