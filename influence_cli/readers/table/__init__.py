"""From delimited text or a workbook's sheet to rows, fields and columns. It serves every kind of table.

A *field* is what a row has in one column.
A *token* is the text of a field, such as a label that has not yet been looked up.
"""
