"""The slice practical: its buttons, its baths and its recording."""
