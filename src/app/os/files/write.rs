//! Writing so that a failure leaves the old file whole.

use super::ownership::Access;
use super::paths::shown;
use super::{is_pipe_or_device, litter, ownership};
use crate::{Error, Result};
use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;

const LOCK_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_SYMLINK_HOPS: usize = 40;

pub(crate) fn write_failure(path: &Path, error: &io::Error) -> Error {
    // The temporary file's name would only confuse, and the kind leaves it out.
    let is_plain = error.raw_os_error().is_some() || error.kind() == ErrorKind::Other;
    let cause = if is_plain { error.to_string() } else { error.kind().to_string() };
    Error::outside(
        format!("cannot write {}: {cause}", shown(path)),
        "check the permissions and the free space",
    )
}

/// Replaces the file in one step. A symlink stays a symlink, and its target is replaced.
pub(crate) fn write(path: &Path, bytes: &[u8], access: Access) -> Result<()> {
    let turn = FolderLock::take(path, access)?;
    turn.prepare(bytes, access)?.commit()
}

/// Fails where a write is bound to, so that nothing is minted for it.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    // Asked of the path as it is given: a link into /proc names no file that could be followed by hand.
    if is_pipe_or_device(path) {
        let message = format!("{} is a pipe or a device, and not an ordinary file", shown(path));
        return Err(Error::new(message, "name a file, or write to standard output"));
    }

    let target = follow_symlinks(path);
    let check = || {
        let existing = replaceable(&target)?;

        #[cfg(unix)]
        if let Some(folder) = folder_of(&target).ancestors().find(|folder| folder.exists()) {
            rustix::fs::access(folder, rustix::fs::Access::WRITE_OK)?;
        }
        Ok(existing)
    };
    let Some(existing) = check().map_err(|error| write_failure(path, &error))? else { return Ok(()) };
    ownership::refuse_mount_point(path)?;

    // Only trying tells whether we may give a file away.
    if ownership::is_anothers(&existing)
        && let Err(error) = write_beside(&target, b"", Access::NotForOthers)
    {
        let help = "run r2mint as the file's owner, or write to another file; nothing was changed";
        return Err(Error::new(format!("{} cannot be replaced: {error}", shown(path)), help));
    }
    Ok(())
}

/// While it lives, no other r2mint writes in the file's folder, so what is read can be changed and written back.
pub(crate) struct FolderLock {
    path: PathBuf,
    target: PathBuf,
    _lock: Option<File>,
}

/// The next content of a file, whole and on the disk. Dropping it leaves the file as it was.
pub(crate) struct Prepared<'a> {
    turn: &'a FolderLock,
    temporary: NamedTempFile,
}

impl FolderLock {
    /// Makes the folder if need be, and clears it of what a killed writer left.
    pub fn take(path: &Path, access: Access) -> Result<Self> {
        let target = follow_symlinks(path);
        let folder = folder_of(&target);
        create_folder(folder, access).map_err(|error| write_failure(path, &error))?;

        // Windows and some network disks cannot lock a folder. The rename is one step there too.
        let lock = File::open(folder).and_then(wait_for_lock).ok();
        litter::remove(folder, lock.is_some());
        Ok(Self { path: path.to_owned(), target, _lock: lock })
    }

    pub fn prepare(&self, bytes: &[u8], access: Access) -> Result<Prepared<'_>> {
        let temporary = write_beside(&self.target, bytes, access);
        Ok(Prepared { turn: self, temporary: temporary.map_err(|error| write_failure(&self.path, &error))? })
    }
}

impl Prepared<'_> {
    /// For content that is too large to hold.
    pub fn append(&mut self, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
        write(self.temporary.as_file_mut())?;
        self.temporary.as_file().sync_all().map_err(|error| write_failure(&self.turn.path, &error))
    }

    pub fn commit(self) -> Result<()> {
        let FolderLock { path, target, .. } = self.turn;
        self.temporary.persist(target).map_err(|failure| write_failure(path, &failure.error))?;
        sync_folder_of(target);
        Ok(())
    }
}

fn write_beside(target: &Path, bytes: &[u8], access: Access) -> io::Result<NamedTempFile> {
    let existing = replaceable(target)?;

    let mut builder = tempfile::Builder::new();
    builder.prefix(litter::PREFIX).rand_bytes(litter::RANDOM_LETTERS).suffix(litter::SUFFIX);
    #[cfg(unix)]
    if access == Access::Usual && existing.is_none() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let mut temporary = builder.tempfile_in(folder_of(target))?;
    temporary.as_file_mut().write_all(bytes)?;

    if let Some(found) = existing.filter(|_| access != Access::Private) {
        ownership::copy_onto(temporary.as_file(), target, &found, access)?;
    }

    temporary.as_file().sync_all()?;
    Ok(temporary)
}

/// What is at the path now, if it may be replaced.
fn replaceable(target: &Path) -> io::Result<Option<fs::Metadata>> {
    match fs::metadata(target) {
        Ok(found) if !found.is_file() => Err(io::Error::other("it is not an ordinary file")),
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(found) => Ok(Some(found)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// Makes a rename outlast a power cut.
fn sync_folder_of(path: &Path) {
    // The change is made by now, and Windows and some network disks cannot sync a folder.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}

/// Removes the file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Ok(()) => sync_folder_of(path),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
        Err(error) => return Err(write_failure(path, &error)),
    }
    Ok(())
}

/// The next content of a private file. Its name is fixed, so another process can finish or undo the change.
pub(crate) struct Staged {
    path: PathBuf,
    target: PathBuf,
}

impl Staged {
    pub fn beside(path: &Path) -> Self {
        let target = follow_symlinks(path);
        let mut name = OsString::from(".");
        name.extend(target.file_name());
        name.push(".r2mint-new");
        Self { path: target.with_file_name(name), target }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.discard()?;

        let write = || {
            replaceable(&self.target)?;
            let mut file = open_private(&self.path)?;
            file.write_all(bytes)?;
            file.sync_all()
        };
        write().map_err(|error| write_failure(&self.target, &error))?;
        sync_folder_of(&self.path);
        Ok(())
    }

    /// Puts it in the target's place, unless that has been done.
    pub fn promote(&self) -> Result<()> {
        if super::exists(&self.path)? {
            fs::rename(&self.path, &self.target).map_err(|error| write_failure(&self.target, &error))?;
            sync_folder_of(&self.target);
        }
        Ok(())
    }

    pub fn discard(&self) -> Result<()> {
        remove(&self.path)
    }
}

/// Where the path leads, whether or not the file or its folders exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let mut real = PathBuf::from(".");
    for part in follow_symlinks(path).components() {
        let next = real.join(part);
        real = match next.canonicalize() {
            Ok(found) => found,
            Err(_) if part == Component::ParentDir => folder_of(&real).to_owned(),
            Err(_) => real.canonicalize().unwrap_or(real).join(part),
        };
    }
    real
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this follows a link whose target does not exist yet.
fn follow_symlinks(path: &Path) -> PathBuf {
    let mut current = path.to_owned();
    for _ in 0..MAX_SYMLINK_HOPS {
        // A link that cannot be read cannot be looked through either, so the write then fails.
        let Ok(target) = fs::read_link(&current) else { break };
        current = folder_of(&current).join(target);
    }
    current
}

pub(crate) fn create_folder(folder: &Path, access: Access) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    if access != Access::Usual {
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    }
    builder.recursive(true).create(folder)
}

/// Opens a 0600 file for reading and appending, making it and its folder if need be.
pub(crate) fn open_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(true).append(true).create(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
        .open(path)
        .or_else(|_| create_folder(folder_of(path), Access::Private).and_then(|()| options.open(path)))
}

/// Keeps other r2mint processes from changing `path` until the result is dropped.
///
/// The lock is a file of its own, because replacing `path` would orphan a lock held on it.
pub(crate) fn lock(path: &Path) -> Result<File> {
    open_private(&path.with_extension("lock"))
        .and_then(wait_for_lock)
        .map_err(|error| write_failure(path, &error))
}

fn wait_for_lock(file: File) -> io::Result<File> {
    let deadline = Instant::now() + LOCK_TIMEOUT;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(fs::TryLockError::WouldBlock) if Instant::now() < deadline => {
                std::thread::sleep(Duration::from_millis(1));
            }
            Err(fs::TryLockError::WouldBlock) => {
                return Err(io::Error::other("another process keeps it locked"));
            }
            Err(fs::TryLockError::Error(error)) => return Err(error),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::fs::{PermissionsExt, symlink};

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().permissions().mode() & 0o777
    }

    #[test]
    fn a_symlink_and_its_targets_mode_stay() {
        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        fs::write(&target, "old").unwrap();
        fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).unwrap();
        symlink("target", &link).unwrap();
        write(&link, b"new", Access::Usual).unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read_to_string(&target).unwrap().as_str(), mode(&target)), ("new", 0o640));
        write(&link, b"secret", Access::Private).unwrap();
        assert_eq!(mode(&target), 0o600);
    }

    #[test]
    fn a_refused_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("policy.toml");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, PermissionsExt::from_mode(0o444)).unwrap();
        assert!(write(&path, b"new", Access::Usual).unwrap_err().to_string().contains("read-only"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
