"""`python -m shengyun`."""

from shengyun.cli import main

if __name__ == "__main__":
    main()
