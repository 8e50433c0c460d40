"""Files that leave the program: tables, experiment files, figures and models."""
