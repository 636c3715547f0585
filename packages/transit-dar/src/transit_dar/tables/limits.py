"""The largest tables that are read. Each limit is checked before the memory is taken."""

MAX_UNPACKED_BYTES = 400_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384
MAX_SHEET_CELLS = 20_000_000
MAX_MATRIX_SIDE = 5_000
MAX_MAGNITUDE = 1e12
HEADER_ROWS = 50
