-- Times are Unix milliseconds. Keys are bytes, so that a listing can seek past a folder.
CREATE TABLE buckets (name TEXT PRIMARY KEY, created INTEGER NOT NULL, cors BLOB) STRICT, WITHOUT ROWID;

CREATE TABLE objects (
    bucket TEXT NOT NULL,
    key BLOB NOT NULL,
    body TEXT NOT NULL,
    size INTEGER NOT NULL,
    etag TEXT NOT NULL,
    modified INTEGER NOT NULL,
    headers TEXT NOT NULL,
    PRIMARY KEY (bucket, key)
) STRICT, WITHOUT ROWID;

CREATE TABLE uploads (
    id TEXT PRIMARY KEY,
    bucket TEXT NOT NULL,
    key TEXT NOT NULL,
    started INTEGER NOT NULL,
    headers TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- A small piece has its bytes here, and a large one the name of its file.
CREATE TABLE pieces (
    body TEXT NOT NULL,
    number INTEGER NOT NULL,
    size INTEGER NOT NULL,
    etag TEXT NOT NULL,
    modified INTEGER NOT NULL,
    checksums TEXT NOT NULL,
    file TEXT,
    bytes BLOB,
    UNIQUE (body, number)
) STRICT;
CREATE INDEX pieces_in_files ON pieces (file) WHERE file IS NOT NULL;

-- The account's API tokens, each of which is a parent too. `details` is what Cloudflare shows of one.
CREATE TABLE tokens (id TEXT PRIMARY KEY, secret TEXT NOT NULL UNIQUE, details TEXT NOT NULL) STRICT;

-- One row: the keys that the server hands out.
CREATE TABLE keys (account_id TEXT NOT NULL, access_key_id TEXT NOT NULL, secret TEXT NOT NULL, api_token TEXT NOT NULL) STRICT;
