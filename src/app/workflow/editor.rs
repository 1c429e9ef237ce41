//! Text in the operator's own editor.

use crate::app::os;
use crate::app::os::files::{self, Access, shown};
use crate::app::os::known_secrets::Secrets;
use crate::secret::shape::is_word_char;
use crate::text::decode::MAX_INPUT_BYTES;
use crate::text::quoted;
use crate::{Error, Result};
use std::process::ExitStatus;
use std::time::{Duration, Instant};
use zeroize::Zeroizing;

const LONGEST_NAME: usize = 64;
/// Nobody has edited anything in less.
const INSTANT: Duration = Duration::from_millis(700);

pub(crate) struct Edited {
    pub bytes: Zeroizing<Vec<u8>>,
    /// The editor has failed, or was told to give up.
    pub failure: Option<Error>,
    /// An editor does that if it hands the file to a window of its own.
    pub returned_at_once: bool,
}

/// The text goes into a private file of its own, so the editor never touches the policy's. It needs the terminal.
pub(crate) fn edit(name: &str, text: &[u8], secrets: &Secrets) -> Result<Edited> {
    let folder = tempfile::Builder::new().prefix("r2mint-").tempdir().map_err(|error| {
        Error::outside(format!("there is no place for a temporary file: {error}"), "set TMPDIR")
    })?;
    let own_folder = folder.path().join("edit");
    files::create_folder(&own_folder, Access::Private)
        .map_err(|error| files::write_failure(&own_folder, &error))?;

    let path = own_folder.join(file_name(name));
    files::write(&path, text, Access::Private)?;

    let (editor, start) = (os::editor::chosen(), Instant::now());
    let status = os::editor::run(&editor, &path, secrets).map_err(|error| {
        Error::outside(format!("the editor did not start: {error}"), "check VISUAL and EDITOR")
    })?;
    let returned_at_once = start.elapsed() < INSTANT;

    match files::open_ordinary(&path).and_then(files::read_bytes) {
        Ok(bytes) if bytes.len() <= MAX_INPUT_BYTES => {
            Ok(Edited { bytes, failure: failure(&editor, status), returned_at_once })
        }
        unreadable => {
            let cause = unreadable
                .err()
                .map_or("it is over the limit of 1 MiB".into(), |error| error.first().message().to_owned());
            let help = format!("what the editor left is in {}", shown(&folder.keep()));
            Err(Error::new(format!("the edited text cannot be read: {cause}"), help))
        }
    }
}

/// Editors choose their colours by the extension.
pub(crate) fn file_name(name: &str) -> String {
    let plain: String = name.chars().filter(|&c| is_word_char(c)).take(LONGEST_NAME).collect();
    format!("{}.toml", if plain.is_empty() { "policy" } else { &plain })
}

fn failure(editor: &str, status: ExitStatus) -> Option<Error> {
    let (what, help) = match status.code() {
        Some(0) => return None,
        Some(126 | 127) => ("was not found".into(), "set VISUAL or EDITOR to one that is installed"),
        _ => (format!("gave up ({status})"), "save the text and quit the editor as usual"),
    };
    Some(Error::outside(format!("the editor {} {what}", quoted(editor)), help))
}
