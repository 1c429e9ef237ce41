//! Reading with a limit.

use super::Access;
use super::paths::shown;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

pub(crate) fn open(path: &Path) -> Result<File> {
    let opened = if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { File::open(path) };
    opened.map_err(|error| read_failure(&error).in_file(&shown(path)))
}

/// For a file that is read again and again. A pipe would give its text only once, or keep us waiting.
pub(crate) fn open_ordinary(path: &Path) -> Result<File> {
    if is_pipe_or_device(path) {
        return Err(Error::new("this is not an ordinary file", "name one").in_file(&shown(path)));
    }
    open(path)
}

pub(crate) fn is_pipe_or_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// `remedy` is what to do about a secret that has got out.
pub(crate) fn refuse_if_others_may_read(
    file: &File,
    path: &Path,
    access: Access,
    remedy: &str,
) -> Result<()> {
    let found = file.metadata().map_err(|error| read_failure(&error).in_file(&shown(path)))?;
    if is_open_to_others(&found, access) {
        let help = format!("run chmod 600 {}, and {remedy} if others could get at it", shown(path));
        return Err(Error::new("other users may read this secret", help).in_file(&shown(path)));
    }
    Ok(())
}

#[cfg(unix)]
fn is_open_to_others(found: &std::fs::Metadata, access: Access) -> bool {
    // Kubernetes gives a mounted secret to a group.
    let others = if access == Access::Private { 0o077 } else { 0o007 };
    std::os::unix::fs::MetadataExt::mode(found) & others != 0
}

/// Windows has no modes. A file there has the rights of its folder.
#[cfg(windows)]
fn is_open_to_others(_: &std::fs::Metadata, _: Access) -> bool {
    false
}

/// Stops one byte past the limit, so an endless device is refused at once.
pub(crate) fn read_bytes(source: impl Read) -> Result<Zeroizing<Vec<u8>>> {
    let mut source = source.take(MAX_INPUT_BYTES as u64 + 1);
    let (mut bytes, mut filled) = (Zeroizing::new(vec![0; 4096]), 0);
    loop {
        if filled == bytes.len() {
            // Grown by hand, so that the old buffer is wiped.
            let mut larger = Zeroizing::new(vec![0; filled * 2]);
            larger[..filled].copy_from_slice(&bytes);
            bytes = larger;
        }
        match source.read(&mut bytes[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(read_failure(&error)),
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

/// `None` if nothing has this name.
pub(crate) fn read_if_present(path: &Path) -> Result<Option<Zeroizing<Vec<u8>>>> {
    if !exists(path)? {
        return Ok(None);
    }
    read_bytes(open(path)?).map(Some).map_err(|error| error.in_file(&shown(path)))
}

pub(crate) fn read_standard_input() -> Result<Zeroizing<String>> {
    let bytes = read_bytes(io::stdin().lock());
    bytes
        .and_then(|bytes| crate::app::formats::decode(&bytes))
        .map_err(|error| error.in_file("standard input"))
}

/// Whether standard input is a pipe or a file. A terminal is neither, nor is `/dev/null`, which cron gives.
pub(crate) fn is_input_redirected() -> bool {
    #[cfg(unix)]
    if let Ok(found) = rustix::fs::fstat(io::stdin()) {
        return rustix::fs::FileType::from_raw_mode(found.st_mode) != rustix::fs::FileType::CharacterDevice;
    }
    !io::IsTerminal::is_terminal(&io::stdin())
}

/// Whether anything has this name, a broken symlink included. It is an error if that cannot be told.
pub(crate) fn exists(path: &Path) -> Result<bool> {
    match path.symlink_metadata() {
        Ok(_) => Ok(true),
        Err(error) if is_absent(&error) => Ok(false),
        Err(error) => Err(read_failure(&error).in_file(&shown(path))),
    }
}

/// The paths in a folder, sorted. A folder that does not exist has none.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed: io::Result<Vec<PathBuf>> =
        folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());

    match listed {
        Ok(mut paths) => {
            paths.sort();
            Ok(paths)
        }
        // A broken link is a folder that has gone missing, such as one that is not mounted.
        Err(error) if is_absent(&error) && !folder.is_symlink() => Ok(Vec::new()),
        Err(error) => Err(read_failure(&error).in_file(&shown(folder))),
    }
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename)
}

pub(crate) fn read_failure(error: &io::Error) -> Error {
    match error.kind() {
        _ if is_absent(error) => Error::new("there is no such file", "check the path"),
        ErrorKind::IsADirectory => Error::new("this is a folder, not a file", "name a file in it"),
        ErrorKind::PermissionDenied => {
            Error::new("permission to read it is denied", "check its owner and mode")
        }
        _ => Error::outside(format!("it cannot be read: {error}"), "check the disk, then try again"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_source_is_cut_off() {
        assert_eq!(read_bytes(io::repeat(b'a')).unwrap().len(), MAX_INPUT_BYTES + 1);
    }
}
