from ullage_gui.command import main

main()
