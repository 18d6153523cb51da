from stcli.cli.main import main

main()
