"""Opening and saving projects, and keeping unsaved work through a crash."""
