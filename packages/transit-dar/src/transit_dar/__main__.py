"""`python -m transit_dar` is the `transit-dar` command."""

from transit_dar.cli import main

if __name__ == "__main__":
    main()
