-- One row for each credential, bulk run or job. `entry` has all of it as JSON; the other columns find it.
CREATE TABLE mints (
    id INTEGER PRIMARY KEY,
    identity TEXT NOT NULL UNIQUE,
    time INTEGER NOT NULL,
    expires INTEGER NOT NULL,
    revoked_at INTEGER,
    is_marked INTEGER NOT NULL DEFAULT 0,
    -- `revoke` sets it, and the job's gateway looks at it.
    is_cut_off INTEGER NOT NULL DEFAULT 0,
    is_run INTEGER NOT NULL,
    count INTEGER NOT NULL,
    parent TEXT NOT NULL,
    profile TEXT,
    holder TEXT,
    name TEXT NOT NULL,
    buckets TEXT NOT NULL,
    words TEXT NOT NULL,
    entry TEXT NOT NULL
) STRICT;
CREATE INDEX mints_by_time ON mints (time);
CREATE INDEX mints_by_name ON mints (name, time);
CREATE INDEX mints_by_holder ON mints (holder) WHERE holder IS NOT NULL;
CREATE INDEX mints_not_revoked ON mints (expires) WHERE revoked_at IS NULL;
CREATE INDEX mints_by_parent ON mints (parent, expires);
CREATE INDEX runs_by_parent ON mints (parent, expires) WHERE is_run;

-- A job has one for each renewal.
CREATE TABLE fingerprints (
    fingerprint TEXT NOT NULL,
    mint INTEGER NOT NULL,
    PRIMARY KEY (fingerprint, mint)
) STRICT, WITHOUT ROWID;
CREATE INDEX fingerprints_by_mint ON fingerprints (mint);

-- The tokens that r2mint has made at Cloudflare, as JSON.
CREATE TABLE tokens (name TEXT PRIMARY KEY, token TEXT NOT NULL) STRICT;

CREATE TABLE deleted_parents (parent TEXT PRIMARY KEY, time INTEGER NOT NULL) STRICT, WITHOUT ROWID;

-- Which process is at work on a token or a rotation.
CREATE TABLE claims (
    work TEXT PRIMARY KEY,
    host TEXT NOT NULL,
    pid INTEGER NOT NULL,
    until INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- What the history lacks, for as long as that may be a live credential.
CREATE TABLE gaps (message TEXT PRIMARY KEY, until INTEGER NOT NULL) STRICT, WITHOUT ROWID;
