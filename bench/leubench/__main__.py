from leubench.cli import main

main()
