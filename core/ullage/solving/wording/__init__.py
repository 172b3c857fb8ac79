"""Results in plain words, the same in the window and on the command line."""
