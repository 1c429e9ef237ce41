//! Opens `history.db`, brings it to this version's schema, and words its failures.

use crate::app::os::files::{self, shown};
use crate::{Error, Result};
use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

/// A released one is never edited. SQLite's `user_version` counts those that have been applied.
const MIGRATIONS: [&str; 1] = [include_str!("migrations/1.sql")];
/// `r2mt`.
const APPLICATION_ID: i64 = 0x7232_6d74;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// A connection to the history.
pub(crate) struct History {
    connection: Connection,
    path: PathBuf,
}

impl History {
    pub(super) fn open(path: PathBuf) -> Result<Self> {
        create_privately(&path)?;
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        Self::prepared(Connection::open_with_flags(&path, flags), path)
    }

    /// An empty one, for a reader who finds no file.
    pub fn in_memory() -> Result<Self> {
        Self::prepared(Connection::open_in_memory(), PathBuf::new())
    }

    /// Every connection of this process shares it, and the first one keeps it alive.
    pub(super) fn of_the_demo() -> Result<Self> {
        static FIRST: Mutex<Option<History>> = Mutex::new(None);
        let open = || Self::prepared(Connection::open("file:/r2mint-demo?vfs=memdb"), PathBuf::new());

        let mut first = crate::app::os::locked(&FIRST);
        if first.is_none() {
            *first = Some(open()?);
        }
        open()
    }

    fn prepared(opened: rusqlite::Result<Connection>, path: PathBuf) -> Result<Self> {
        let history = Self { connection: opened.map_err(|error| failure(&error, &path))?, path };
        history.sql(|db| db.busy_timeout(BUSY_TIMEOUT))?;
        // With less than EXTRA, a power cut can bring the journal back, and that undoes the last commit.
        history.sql(|db| db.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA secure_delete = ON"))?;

        if history.version()? < MIGRATIONS.len() {
            history.atomically(|| history.migrate())?;
        }
        Ok(history)
    }

    fn version(&self) -> Result<usize> {
        let query = "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema) \
            FROM pragma_user_version, pragma_application_id";
        let found: (i64, i64, i64) = self.sql(|db| db.query_one(query, [], |row| row.try_into()))?;

        let (message, help) = match found {
            (0, 0, 0) => return Ok(0),
            (version, APPLICATION_ID, _) => match usize::try_from(version) {
                Ok(version) if version <= MIGRATIONS.len() => return Ok(version),
                _ => ("this history is from a newer r2mint", "upgrade r2mint"),
            },
            _ => ("this database is another program's", "move it aside"),
        };
        Err(Error::new(message, help).in_file(&shown(&self.path)))
    }

    /// Another process may have done it while this one waited for its turn.
    fn migrate(&self) -> Result<()> {
        for migration in &MIGRATIONS[self.version()?..] {
            self.sql(|db| db.execute_batch(migration))?;
        }
        let version = MIGRATIONS.len();
        let marks = format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version}");
        self.sql(|db| db.execute_batch(&marks))
    }

    /// All of the work takes effect, or none. No other process writes meanwhile.
    pub fn atomically<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.connection.is_autocommit() {
            return work();
        }
        let transaction = self.sql(|db| Transaction::new_unchecked(db, TransactionBehavior::Immediate))?;
        let outcome = work()?;
        self.sql(|_| transaction.commit())?;
        Ok(outcome)
    }

    /// Returns the number of rows that have changed.
    pub(super) fn change(&self, statement: &str, values: impl Params) -> Result<usize> {
        self.sql(|db| db.prepare_cached(statement)?.execute(values))
    }

    pub(super) fn rows<T>(
        &self,
        query: &str,
        values: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        self.sql(|db| db.prepare_cached(query)?.query_map(values, read)?.collect())
    }

    /// The first column of each row.
    pub(super) fn column<T: rusqlite::types::FromSql>(
        &self,
        query: &str,
        values: impl Params,
    ) -> Result<Vec<T>> {
        self.rows(query, values, |row| row.get(0))
    }

    fn sql<'a, T>(&'a self, work: impl FnOnce(&'a Connection) -> rusqlite::Result<T>) -> Result<T> {
        work(&self.connection).map_err(|error| failure(&error, &self.path))
    }
}

pub(super) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("it has only text, numbers and lists")
}

/// The first column, which is JSON.
pub(super) fn from_json<T: DeserializeOwned>(row: &Row<'_>) -> rusqlite::Result<T> {
    let damaged = |error: serde_json::Error| rusqlite::types::FromSqlError::Other(error.into()).into();
    serde_json::from_str(&row.get::<_, String>(0)?).map_err(damaged)
}

/// SQLite would make it readable for all. It gives its journal the mode of the database.
fn create_privately(path: &Path) -> Result<()> {
    // Closing any descriptor of the file ends this process's locks on it, so no thread may have one yet.
    static CREATING: Mutex<()> = Mutex::new(());
    let _turn = crate::app::os::locked(&CREATING);

    if !path.exists() {
        files::open_private(path).map_err(|error| files::write_failure(path, &error))?;
    }
    Ok(())
}

fn failure(error: &rusqlite::Error, path: &Path) -> Error {
    let (problem, help) = match error.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => ("cannot be written, since the disk is full", "free some space"),
        Some(ErrorCode::ReadOnly) => ("is read-only, or its folder is", "make both writable"),
        Some(ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
            ("cannot be opened", "check that it is a file, and its permissions and those of its folder")
        }
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            ("has been locked by another process for 30 seconds", "try again once that has finished")
        }
        Some(ErrorCode::SystemIoFailure) => {
            ("cannot be read or written", "check the disk and the free space")
        }
        _ => {
            let help = "restore it from a backup; or move it aside, and a new one begins";
            return Error::new(format!("this history is damaged: {error}"), help).in_file(&shown(path));
        }
    };
    Error::outside(format!("the history {} {problem}", shown(path)), help)
}
