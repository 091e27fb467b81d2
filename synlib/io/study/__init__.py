"""Study folders: their tables, and drafting and exporting them."""
