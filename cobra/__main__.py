from cobra.cli.main import run

run()
