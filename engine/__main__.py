import sys

from locant.cli.parsing import main

sys.exit(main())
