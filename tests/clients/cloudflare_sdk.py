"""Asks for temporary credentials with Cloudflare's SDK. The arguments come as JSON on standard input."""

import json
import os
import sys

from cloudflare import Cloudflare

arguments = json.load(sys.stdin)
jurisdiction = arguments.pop("jurisdiction", None)
Cloudflare().r2.temporary_credentials.create(
    account_id=os.environ["R2_ACCOUNT_ID"],
    parent_access_key_id=os.environ["R2_PARENT_ACCESS_KEY_ID"],
    extra_headers={"cf-r2-jurisdiction": jurisdiction} if jurisdiction else None,
    **arguments,
)
