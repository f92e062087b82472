"""`python -m regensim_cli` is the `regensim` command."""

from regensim_cli.main import main

if __name__ == "__main__":
    main()
