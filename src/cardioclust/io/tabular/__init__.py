"""Parsing delimited text and workbooks into columns of numbers, dates and names."""
