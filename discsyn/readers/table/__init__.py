"""From a file's cells to a table, and the user's choices about its columns."""
