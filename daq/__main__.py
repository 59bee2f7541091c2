"""`python -m daq` is the `tripoint` command."""

from daq.cli.main import main

if __name__ == "__main__":
    main()
