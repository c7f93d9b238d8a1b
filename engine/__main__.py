import sys

from locant.cli import main

sys.exit(main())
