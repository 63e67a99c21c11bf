"""Users' tables, as they really save them.

Each format is read into a `Sheet` of cells. `layout` then finds the header and the rows of data,
`timeline` their dates and `numbers` their values, in the same way for every format.
"""
