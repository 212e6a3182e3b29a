from mgd77kit.cli import main

if __name__ == "__main__":  # a spawned worker imports this file too
    raise SystemExit(main())
