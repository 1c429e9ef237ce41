//! The flags that say how to mint and for whom: `--via`, `--for` and `--revocable`.

use crate::Result;
use crate::app::parent::minter::Via;
use crate::app::store::history::{Departure, Entry, Recipient, checked_holder};

#[derive(Default, clap::Args)]
pub(super) struct ViaOption {
    /// How to mint: sign locally, or ask Cloudflare's API
    #[arg(long, value_enum, default_value_t, value_name = "ROUTE", help_heading = "Parent token")]
    pub via: Via,
}

#[derive(clap::Args)]
pub(super) struct HolderOption {
    /// Who gets it, for the history; it is never signed
    #[arg(long = "for", value_name = "TEXT")]
    holder: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct RevocableOption {
    /// Give it a parent token of its own, so that `r2mint revoke` can end it alone
    #[arg(long)]
    pub revocable: bool,
}

/// What a command's flags say about its mints.
#[derive(Default)]
pub(super) struct Minting {
    pub via: Via,
    pub recipient: Recipient,
    pub departure: Option<Departure>,
    /// The mint that this one repeats.
    pub earlier: Option<Entry>,
}

impl ViaOption {
    /// For credentials that go to no one by name.
    pub fn leaving(&self, departure: Option<Departure>) -> Minting {
        Minting { via: self.via, departure, ..Minting::default() }
    }

    pub fn handing(&self, to: &HolderOption, departure: Departure) -> Result<Minting> {
        let holder = to.holder.as_deref().map(checked_holder).transpose();
        let recipient =
            Recipient { holder: holder.map_err(|error| error.in_file("--for"))?, is_revocable: false };

        Ok(Minting { recipient, ..self.leaving(Some(departure)) })
    }
}
