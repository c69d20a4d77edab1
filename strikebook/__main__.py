from strikebook.cli.main import main

main()
