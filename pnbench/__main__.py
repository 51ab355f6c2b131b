from pnbench.cli import main

main()
