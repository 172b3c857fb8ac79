"""The plant: equipment, lines, materials and units of measure."""
