"""`python -m wrfwind` is the `wrfwind` command."""

from wrfwind.cli.main import main

if __name__ == "__main__":
    main()
