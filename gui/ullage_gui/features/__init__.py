"""What the user works with. Features import the base, and each other without circles."""
