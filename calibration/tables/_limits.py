"""How large a table file may be. Each limit is well above a century of daily prices."""

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 300_000_000
MOST_ROWS = 1_100_000
MOST_CELLS = 5_000_000
MOST_WORKBOOK_MEMORY = 1_200_000_000
MOST_WORKBOOK_SECONDS = 60
