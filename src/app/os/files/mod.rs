//! Files: reading them, writing them, and naming them in messages.

mod litter;
mod ownership;
mod paths;
mod read;
mod rename;
mod stamp;
mod write;

pub(crate) use ownership::Access;
pub(crate) use paths::{expand_home, shortened, shown};
pub(crate) use read::{
    entries, exists, is_input_redirected, is_pipe_or_device, open, open_ordinary, read_bytes, read_failure,
    read_if_present, read_standard_input, refuse_if_others_may_read,
};
pub(crate) use rename::{move_file, refuse_taken};
pub(crate) use stamp::{Identity, Stamp};
pub(crate) use write::{
    FolderLock, Prepared, Staged, check_writable, create_folder, lock, open_private, remove, resolved, write,
    write_failure,
};
