from tcountdb.cli.main import main

main()
