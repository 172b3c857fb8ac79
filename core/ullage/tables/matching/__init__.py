"""What a sheet, a heading and a unit stand for."""
