//! Files that another program has encrypted.

use crate::error::Remedy;
use crate::{Error, Result};

/// What each program marks its files with, and the command that prints one in the clear.
const MARKS: [(&str, &str, &str); 7] = [
    ("RCLONE_ENCRYPT_V", "rclone", "rclone config show REMOTE"),
    ("ENC[AES256_GCM,", "sops", "sops decrypt FILE"),
    ("$ANSIBLE_VAULT;", "Ansible", "ansible-vault view FILE"),
    ("age-encryption.org/", "age", "age --decrypt -i KEY FILE"),
    ("BEGIN AGE ENCRYPTED", "age", "age --decrypt -i KEY FILE"),
    ("BEGIN PGP MESSAGE", "GnuPG", "gpg --decrypt FILE"),
    ("\0GITCRYPT", "git-crypt", "git-crypt smudge < FILE"),
];

pub(crate) fn refuse(bytes: &[u8]) -> Result<()> {
    let is_there = |(mark, ..): &(&str, &str, &str)| memchr::memmem::find(bytes, mark.as_bytes()).is_some();
    let Some((_, program, command)) = MARKS.into_iter().find(is_there) else { return Ok(()) };
    Err(Error::with_remedy(
        format!("this file is encrypted by {program}"),
        "",
        Remedy::about(Remedy::GIVE_OUTPUT_OF, command),
    ))
}
