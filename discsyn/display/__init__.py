"""How numbers are shown: colours, words, tables and drawings. It knows no model."""
