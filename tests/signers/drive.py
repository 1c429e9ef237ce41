"""Gives each case in cases.json to its signer, and prints what came of it."""

import importlib
import json
import sys
from datetime import UTC, datetime
from pathlib import Path

sys.path.insert(0, "")

results = []
for case in json.loads(Path("cases.json").read_bytes()):
    signer = importlib.import_module(f"signer{case['signer']}")
    members = ["accountId", "accessKeyId", "secretAccessKey", "endpoint", "testEndpoint"]
    parent = signer.Parent(*map(case["parent"].get, members))
    # Each way to give the time has its turn.
    now = [datetime.fromtimestamp(case["now"] + 0.999, UTC), case["now"]][len(results) % 2]
    try:
        results.append(signer.mint(parent, case["values"], now))
    except ValueError as error:
        results.append({"refused": type(error).__name__, "message": str(error)})
print("results:", json.dumps(results))
