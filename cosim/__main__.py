from cosim.cli.commands import main

main()
