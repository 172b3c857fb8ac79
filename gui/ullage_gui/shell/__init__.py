"""The frame round the features: the application, the main window, its menus and its help."""
