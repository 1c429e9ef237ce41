//! Values that another program must decrypt or fetch first. r2mint never runs it unasked.

use crate::error::Remedy;
use crate::{Error, Result};

struct Seal {
    /// How such a value starts.
    marks: &'static [&'static str],
    /// What the value is, after "is".
    kind: &'static str,
    /// A command that prints a file of such values in the clear.
    to_print: Option<&'static str>,
    /// One that runs r2mint with such variables in the clear.
    to_run: Option<&'static str>,
}

const SEALS: [Seal; 6] = [
    Seal {
        marks: &["op://", "{{ op://", "{{op://"],
        kind: "a reference to 1Password",
        to_print: Some("op inject -i FILE"),
        to_run: Some("op run -- r2mint ..."),
    },
    Seal {
        marks: &["encrypted:"],
        kind: "encrypted by dotenvx",
        to_print: Some("dotenvx decrypt --stdout -f FILE"),
        to_run: Some("dotenvx run -- r2mint ..."),
    },
    Seal {
        marks: &["ENC["],
        kind: "encrypted by sops",
        to_print: Some("sops decrypt FILE"),
        to_run: Some("sops exec-env FILE 'r2mint ...'"),
    },
    Seal { marks: &["ENC(", "!vault"], kind: "encrypted", to_print: None, to_run: None },
    Seal {
        marks: &["vault:", "ref+", "keeper://", "pass://", "sm://", "gcp-secret://", "@Microsoft.KeyVault("],
        kind: "a reference to a secret store",
        to_print: None,
        to_run: None,
    },
    Seal {
        marks: &["arn:aws:secretsmanager:", "arn:aws:ssm:", "{{resolve:"],
        kind: "a reference to a secret at AWS",
        to_print: None,
        to_run: None,
    },
];

/// Where a value was found, which decides the way to open it.
#[derive(Clone, Copy)]
pub(super) enum Found {
    InFile,
    InEnvironment,
    Alone,
}

pub(super) fn refuse(name: &str, value: &str, found: Found) -> Result<()> {
    let Some(seal) = SEALS.iter().find(|seal| seal.marks.iter().any(|mark| value.starts_with(mark))) else {
        return Ok(());
    };

    let message = format!("{name} is {}", seal.kind);
    Err(match (found, seal.to_print, seal.to_run) {
        (Found::InFile, Some(command), _) => {
            Error::with_remedy(message, "", Remedy::about(Remedy::GIVE_OUTPUT_OF, command))
        }
        (Found::InEnvironment, _, Some(command)) => Error::new(message, format!("run {command}")),
        _ => Error::new(message, "give the value itself, or save a profile whose secret command prints it"),
    })
}
