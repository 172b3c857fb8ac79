"""The project: a plant with its layout, studies and results; how it is edited, saved and opened."""
