from misheard.cli.app import main

main()
