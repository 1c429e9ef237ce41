//! The local R2's keys and metadata, in SQLite. A body is one or more pieces, each in its row or in a file.

use super::answers::{Outcome, refusal};
use super::bodies::{BodyFile, Content, Files};
use crate::app::os::files::{self, Access, shown};
use crate::text::quoted;
use crate::{Error, Result};
use rusqlite::{Connection, ErrorCode, OptionalExtension, Params, Row, params};
use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::Arc;

const DATABASE: &str = "r2.db";
const BODIES: &str = "bodies";
/// `r2dv`.
const APPLICATION_ID: i64 = 0x7232_6476;
const VERSION: i64 = 1;

pub(super) type Headers = BTreeMap<String, String>;

pub(super) struct Store {
    pub database: Connection,
    pub files: Files,
}

pub(super) struct Object {
    /// What its pieces are filed under. That of a multipart upload is the upload's ID.
    pub body: String,
    pub size: u64,
    /// Without its quotes.
    pub etag: String,
    /// Unix milliseconds.
    pub modified: i64,
    pub headers: Headers,
}

/// The whole of a simple upload, or one part.
#[derive(Clone)]
pub(super) struct Piece {
    pub number: u32,
    pub size: u64,
    pub etag: String,
    pub modified: i64,
    pub checksums: Headers,
    pub content: Content,
}

pub(super) fn now_in_milliseconds() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

pub(super) fn headers_in(row: &Row<'_>, column: usize) -> rusqlite::Result<Headers> {
    let damaged = |error: serde_json::Error| rusqlite::types::FromSqlError::Other(error.into()).into();
    serde_json::from_str(&row.get::<_, String>(column)?).map_err(damaged)
}

pub(super) fn as_json(headers: &Headers) -> String {
    serde_json::to_string(headers).expect("it has only text")
}

impl Store {
    pub fn open(folder: Option<&Path>) -> Result<Self> {
        let failure = |error: rusqlite::Error| {
            let place = folder.map_or("a temporary folder".into(), shown);
            match error.sqlite_error_code() {
                Some(ErrorCode::DatabaseBusy) => Error::new(
                    format!("another r2mint dev is serving {place}"),
                    "stop it, or choose another folder",
                ),
                _ => Error::outside(
                    format!("cannot keep objects in {place}: {error}"),
                    "choose another folder",
                ),
            }
        };

        // With no name, SQLite makes a file that goes when the process does, however that ends.
        let path = folder.map(claim_folder).transpose()?.unwrap_or_default();
        let database = Connection::open(path).map_err(failure)?;
        if !prepare(&database, folder.is_some()).map_err(failure)? {
            let error =
                Error::new("this store is another program's, or a newer r2mint's", "choose another folder");
            return Err(error.in_file(&folder.map(shown).unwrap_or_default()));
        }

        let names = || {
            database
                .prepare("SELECT file FROM pieces WHERE file IS NOT NULL")?
                .query_map([], |row| row.get(0))?
                .collect()
        };
        let names: rusqlite::Result<HashSet<String>> = names();
        let files = Files::open(folder.map(|folder| folder.join(BODIES)), names.map_err(failure)?)?;
        Ok(Self { database, files })
    }

    pub fn change(&self, statement: &str, values: impl Params) -> Outcome<usize> {
        Ok(self.database.prepare_cached(statement)?.execute(values)?)
    }

    pub fn rows<T>(
        &self,
        query: &str,
        values: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Outcome<Vec<T>> {
        Ok(self.database.prepare_cached(query)?.query_map(values, read)?.collect::<rusqlite::Result<_>>()?)
    }

    pub fn row<T>(
        &self,
        query: &str,
        values: impl Params,
        read: impl FnOnce(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Outcome<Option<T>> {
        Ok(self.database.prepare_cached(query)?.query_row(values, read).optional()?)
    }

    /// A file is let go only once no row names it, and is kept only once one does.
    pub fn atomically<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.change("BEGIN", [])?;
        let outcome = work(self).and_then(|value| self.change("COMMIT", []).map(|_| value));
        self.files.settle(outcome.is_ok());
        if !self.database.is_autocommit() {
            self.change("ROLLBACK", [])?;
        }
        outcome
    }

    /// `false` if it is there already.
    pub fn create_bucket(&self, name: &str) -> Outcome<bool> {
        Ok(self.change(
            "INSERT OR IGNORE INTO buckets (name, created) VALUES (?, ?)",
            params![name, now_in_milliseconds()],
        )? > 0)
    }

    pub fn require_bucket(&self, name: &str) -> Outcome<()> {
        let missing = || {
            refusal(
                404,
                "NoSuchBucket",
                format!("there is no bucket {}; r2mint dev --bucket makes one", quoted(name)),
            )
        };
        self.row("SELECT 1 FROM buckets WHERE name = ?", [name], |_| Ok(()))?.ok_or_else(missing)
    }

    pub fn object(&self, bucket: &str, key: &str) -> Outcome<Option<Object>> {
        let query = "SELECT body, size, etag, modified, headers FROM objects WHERE bucket = ? AND key = ?";
        self.row(query, params![bucket, key.as_bytes()], |row| {
            let size = row.get::<_, i64>(1)?.cast_unsigned();
            Ok(Object {
                body: row.get(0)?,
                size,
                etag: row.get(2)?,
                modified: row.get(3)?,
                headers: headers_in(row, 4)?,
            })
        })
    }

    /// Its pieces must have been added.
    pub fn put_object(&mut self, bucket: &str, key: &str, object: &Object) -> Outcome<()> {
        // It may have been deleted while the body came.
        self.require_bucket(bucket)?;
        self.delete_object(bucket, key)?;

        let Object { body, size, etag, modified, headers } = object;
        let values =
            params![bucket, key.as_bytes(), body, size.cast_signed(), etag, modified, as_json(headers)];
        self.change("INSERT INTO objects VALUES (?, ?, ?, ?, ?, ?, ?)", values).map(drop)
    }

    pub fn delete_object(&mut self, bucket: &str, key: &str) -> Outcome<()> {
        let statement = "DELETE FROM objects WHERE bucket = ? AND key = ? RETURNING body";
        let body: Option<String> =
            self.rows(statement, params![bucket, key.as_bytes()], |row| row.get(0))?.pop();
        body.map_or(Ok(()), |body| self.delete_pieces(&body, None))
    }

    /// In the order of their numbers. Their files last for as long as they do, even if the object is replaced.
    pub fn pieces(&self, body: &str) -> Outcome<Vec<Piece>> {
        let query = "SELECT number, size, etag, modified, checksums, bytes, file FROM pieces WHERE body = ? ORDER BY number";
        self.rows(query, [body], |row| {
            let content = match row.get::<_, Option<String>>(6)? {
                Some(name) => {
                    Content::File(self.files.named(&name).ok_or(rusqlite::Error::InvalidPath(name.into()))?)
                }
                None => Content::Inline(row.get::<_, Vec<u8>>(5)?.into()),
            };
            let (size, checksums) = (row.get::<_, i64>(1)?.cast_unsigned(), headers_in(row, 4)?);
            Ok(Piece {
                number: row.get(0)?,
                size,
                etag: row.get(2)?,
                modified: row.get(3)?,
                checksums,
                content,
            })
        })
    }

    pub fn add_piece(&mut self, body: &str, piece: &Piece) -> Outcome<()> {
        let (bytes, file): (Option<&[u8]>, Option<&Arc<BodyFile>>) = match &piece.content {
            Content::Inline(bytes) => (Some(bytes), None),
            Content::File(file) => (None, Some(file)),
        };
        let (name, checksums) = (file.map(|file| &file.name), as_json(&piece.checksums));
        let values = params![
            body,
            piece.number,
            piece.size.cast_signed(),
            piece.etag,
            piece.modified,
            checksums,
            name,
            bytes
        ];
        self.change("INSERT INTO pieces VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)?;

        self.files.added.extend(file.cloned());
        Ok(())
    }

    /// With no number, all of them.
    pub fn delete_pieces(&mut self, body: &str, number: Option<u32>) -> Outcome<()> {
        let statement = "DELETE FROM pieces WHERE body = ?1 AND number BETWEEN coalesce(?2, 0) AND coalesce(?2, 10000) RETURNING file";
        let names: Vec<Option<String>> = self.rows(statement, params![body, number], |row| row.get(0))?;
        self.files.removed.extend(names.into_iter().flatten());
        Ok(())
    }
}

/// Returns the database's path, unless the folder holds something else.
fn claim_folder(folder: &Path) -> Result<std::path::PathBuf> {
    let path = folder.join(DATABASE);
    if files::exists(&path)? {
        return Ok(path);
    }

    // A volume of its own has this folder, and a folder in git may have a hidden file.
    let is_foreign =
        |name: &str| name != "lost+found" && ![".gitignore", ".gitkeep", ".DS_Store"].contains(&name);
    let entries = if folder.is_file() { Vec::new() } else { files::entries(folder)? };
    if folder.is_file()
        || entries
            .iter()
            .filter_map(|entry| entry.file_name())
            .any(|name| is_foreign(&name.to_string_lossy()))
    {
        return Err(Error::new(
            format!("{} holds something else", shown(folder)),
            "name a new or an empty folder",
        ));
    }
    let created = files::create_folder(folder, Access::Private).and_then(|()| files::open_private(&path));
    created.map_err(|error| files::write_failure(&path, &error))?;
    Ok(path)
}

/// `false` if it is not a store of this version.
fn prepare(database: &Connection, is_kept: bool) -> rusqlite::Result<bool> {
    database.set_prepared_statement_cache_capacity(64);
    database.busy_timeout(std::time::Duration::ZERO)?;
    // The lock lasts as long as the process, and keeps a second server out.
    database.execute_batch("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")?;

    let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
    match database.query_one(query, [], |row| <(i64, i64, i64)>::try_from(row))? {
        (APPLICATION_ID, VERSION, _) => {}
        (0, 0, 0) => {
            database.execute_batch(include_str!("schema.sql"))?;
            database.execute_batch(&format!(
                "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION}"
            ))?;
        }
        _ => return Ok(false),
    }

    // A commit survives a kill of the process. A power cut may lose the last ones, or a large body.
    let journal = if is_kept { "WAL" } else { "MEMORY" };
    database
        .execute_batch(&format!("COMMIT; PRAGMA journal_mode = {journal}; PRAGMA synchronous = NORMAL"))?;
    Ok(true)
}
