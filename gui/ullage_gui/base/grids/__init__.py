"""Tables on screen, to read or to type into."""
