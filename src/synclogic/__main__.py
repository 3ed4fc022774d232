from synclogic.cli.main import main

main()
