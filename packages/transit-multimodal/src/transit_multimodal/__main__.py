"""`python -m transit_multimodal` is the `transit-multimodal` command."""

from transit_multimodal.cli import main

if __name__ == "__main__":
    main()
