"""Prints what python-dotenv or botocore reads in each file that is named, as one JSON array."""

import json
import sys

from botocore.configloader import raw_config_parse
from dotenv import dotenv_values

read = dotenv_values if sys.argv[1] == "dotenv" else raw_config_parse
print(json.dumps([read(path) for path in sys.argv[2:]]))
