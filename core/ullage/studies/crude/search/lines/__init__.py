"""Which ways the steps take, and how they share lines: by turns, or each at a part of the capacity."""
