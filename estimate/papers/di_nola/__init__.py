"""Di Nola (2015): heterogeneous firms with costly external finance, solved globally."""
