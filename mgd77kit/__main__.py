from mgd77kit.cli import main

raise SystemExit(main())
