"""What JSON cannot carry to the signer of user-folder, which the working folder holds."""

import importlib
import sys
import time
import unittest
import uuid
from collections import defaultdict
from datetime import UTC, datetime

sys.path.insert(0, "")
signer = importlib.import_module("signer")
parent = signer.Parent("a" * 32, "b" * 32, "c" * 64)
check = unittest.TestCase()

for user in [b"42", uuid.uuid4(), object(), 42.0, float("nan"), 10**5000, str(None), str(uuid.UUID(int=0))]:
    check.assertRaises(signer.BadValueError, signer.mint, parent, {"user": user})
for values in [None, defaultdict(lambda: "42"), [("user", "42")]]:
    check.assertRaises(signer.BadValueError, signer.mint, parent, values)
for now in [datetime.now(UTC).replace(tzinfo=None), time.time() * 1000, True, "now", float("nan"), -1]:
    check.assertRaises(TypeError, signer.mint, parent, {"user": "42"}, now)
check.assertRaises(signer.BadParentError, signer.mint, None, {"user": "42"})

check.assertEqual(signer.mint(parent, {"user": 2**64}, 1), signer.mint(parent, {"user": "18446744073709551616"}, 1))
check.assertNotIn("cccc", repr(parent))
check.assertGreater(datetime.fromisoformat(signer.mint(parent, {"user": "42"})["expiration"]), datetime.now(UTC))
print("all refused")
