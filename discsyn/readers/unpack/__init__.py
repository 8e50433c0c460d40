"""What the child process of `readers.child` runs. It starts quickly, as it imports no discsyn."""
