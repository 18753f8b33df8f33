"""How large a table file may be. Each limit is far above any real file of ours."""

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 300_000_000
MOST_ROWS = 1_100_000
MOST_CELLS = 10_000_000
MOST_WORKBOOK_MEMORY = 2_000_000_000
MOST_WORKBOOK_SECONDS = 60
