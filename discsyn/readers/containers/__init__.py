"""Opening a file: text, workbooks, arrays and a spike sorter's output."""
