"""The `regensim` command, which is also `python -m regensim_cli`."""


def start() -> None:
    """Nothing is imported before this, so that even the earliest Ctrl-C prints no traceback."""
    try:
        from regensim_cli.main import main

        main()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    start()
