import sys

from itagmpe.cli import main

sys.exit(main())
