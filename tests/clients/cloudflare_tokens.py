"""Makes the calls that r2mint makes for tokens, with Cloudflare's SDK. The token to create comes as JSON on standard input."""

import json
import os
import sys

from cloudflare import Cloudflare

account_id = os.environ["R2_ACCOUNT_ID"]
client = Cloudflare()
tokens = client.accounts.tokens

client.accounts.list()
tokens.verify(account_id=account_id)
tokens.permission_groups.list(account_id=account_id)
made = tokens.create(account_id=account_id, **json.load(sys.stdin))
tokens.get(made.id, account_id=account_id)
listed = list(tokens.list(account_id=account_id, include_expired=True, page=1, per_page=50))
deleted = tokens.delete(made.id, account_id=account_id)

assert made.value and made.id in [token.id for token in listed] and deleted.id == made.id
