"""Downloads from the publishers, and their cache.

Each service has a module with `download(ids)`, which gives a `Download` for each id or raises a
DataError that names the cause. The modules import their HTTP clients, so import them late.
"""
