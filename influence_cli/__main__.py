from influence_cli.cli.main import main

main()
