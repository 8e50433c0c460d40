"""Reading a lab's files as their software saved them."""
