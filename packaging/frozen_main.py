"""Where the self-contained application starts."""

from ullage_gui.command import main

main()
