"""`python -m pied_core` is `pied`."""

from pied_core.cli import main

if __name__ == "__main__":
    main()
