//! Putting text on the clipboard: natively through a holder process, or by asking the terminal.

pub(crate) mod holder;
mod osc52;

use crate::app::os;
use crate::app::os::known_secrets::Secrets;
use crate::policy::ttl::spell_short;
use crate::secret::Secret;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delivery {
    /// On the clipboard, and taken off again after this many seconds.
    Copied(Option<u64>),
    /// A terminal does not say whether it obeyed, so this is never called "copied".
    SentToTerminal,
}

impl Delivery {
    pub fn describe(self, what: &str) -> String {
        match self {
            Self::Copied(Some(seconds @ ..120)) => {
                format!("Copied {what}; the clipboard clears in {seconds}s")
            }
            Self::Copied(Some(seconds)) => {
                format!("Copied {what}; the clipboard clears in {}", spell_short(seconds))
            }
            Self::Copied(None) => format!("Copied {what}"),
            Self::SentToTerminal => format!("{what} sent to the terminal (OSC 52)"),
        }
    }
}

/// `parent_secrets` are kept out of the environment of the helper programs.
pub(crate) fn copy(text: &Secret, clear_after: Option<u64>, parent_secrets: &Secrets) -> Result<Delivery> {
    let is_set = |name| os::variable(name).is_some();
    let has_display =
        cfg!(any(windows, target_os = "macos")) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY");
    let native = if is_set("SSH_CONNECTION") || is_set("SSH_TTY") || is_set("SSH_CLIENT") {
        Err("this is an SSH session".to_owned())
    } else if has_display {
        holder::start(text, clear_after, parent_secrets)
    } else {
        Err("there is no display".to_owned())
    };
    let Err(why_not_native) = native else { return Ok(Delivery::Copied(clear_after)) };
    osc52::send(text, parent_secrets).map(|()| Delivery::SentToTerminal).map_err(|_| {
        let message = format!("no clipboard is within reach: {why_not_native}, and no terminal takes OSC 52");
        Error::outside(message, "print the credentials, or write them to a file")
    })
}
