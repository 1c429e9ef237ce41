//! A file that is replaced keeps its owner, its group and their rights.

use super::paths::shown;
use crate::{Error, Result};
use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Who may read a file that is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// The file's owner, group and mode stay; a new file follows the umask.
    Usual,
    /// Mode 0600, whatever it was.
    Private,
    /// A new file gets mode 0600. One that exists keeps its owner, its group and their rights.
    NotForOthers,
}

#[cfg(unix)]
pub(super) fn copy_onto(new: &File, old_path: &Path, old: &Metadata, access: Access) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let made = new.metadata()?;
    if (made.uid(), made.gid()) != (old.uid(), old.gid()) {
        fchown(new, Some(old.uid()), Some(old.gid()))
            .map_err(|_| io::Error::other("it would lose its owner or its group"))?;
    }
    copy_access_list(new, old_path)?;

    let kept = if access == Access::Usual { 0o7777 } else { 0o770 };
    new.set_permissions(PermissionsExt::from_mode(old.mode() & kept))
}

/// A file there has the rights of its folder.
#[cfg(not(unix))]
pub(super) fn copy_onto(_: &File, _: &Path, _: &Metadata, _: Access) -> io::Result<()> {
    Ok(())
}

/// Without its list, the mode of such a file would give the whole group what only some users had.
#[cfg(target_os = "linux")]
fn copy_access_list(new: &File, old_path: &Path) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    const NAME: &str = "system.posix_acl_access";

    let mut list = vec![0; 64 * 1024];
    match getxattr(old_path, NAME, &mut list) {
        Ok(length) => fsetxattr(new, NAME, &list[..length], XattrFlags::empty())?,
        // It has none, and so must the new file, whatever its folder hands down.
        Err(_) => drop(fremovexattr(new, NAME)),
    }
    Ok(())
}

#[cfg(all(unix, not(target_os = "linux")))]
fn copy_access_list(_: &File, _: &Path) -> io::Result<()> {
    Ok(())
}

/// Whether a new file of ours may have another owner or group than this one.
#[cfg(unix)]
pub(super) fn is_anothers(found: &Metadata) -> bool {
    use rustix::process::{getegid, geteuid};
    use std::os::unix::fs::MetadataExt;

    (found.uid(), found.gid()) != (geteuid().as_raw(), getegid().as_raw())
}

#[cfg(not(unix))]
pub(super) fn is_anothers(_: &Metadata) -> bool {
    false
}

/// Nothing can be renamed onto a file that is mounted by itself, as Docker's `-v FILE:FILE` does.
pub(super) fn refuse_mount_point(path: &Path) -> Result<()> {
    #[cfg(target_os = "linux")]
    let is_mounted = {
        use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};
        statx(CWD, path, AtFlags::empty(), StatxFlags::empty())
            .is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT))
    };
    #[cfg(not(target_os = "linux"))]
    let is_mounted = false;

    if is_mounted {
        let message = format!("{} is a mount of its own, so it cannot be replaced in one step", shown(path));
        return Err(Error::new(message, "mount its folder in place of the file; nothing was changed"));
    }
    Ok(())
}
