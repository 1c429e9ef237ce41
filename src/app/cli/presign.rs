//! `r2mint presign`.

use super::console;
use super::context::{Context, Exit};
use super::minting::{HolderOption, RevocableOption, ViaOption};
use super::options::{Chosen, POLICY_HELP, PolicyOptions};
use crate::Result;
use crate::app::r2::link::{Method, Presigned};
use crate::app::store::history::Way;
use crate::app::workflow::mint;
use std::path::PathBuf;

const MORE_HELP: &str = "\
The URL's token allows just this action on this key. A request that the policy
does not allow is refused with exit code 1.

Examples:
  r2mint presign example:browse-folder photos/cat.jpg --ttl 10m
  curl -T scan.pdf \"$(r2mint presign example:drop-box inbox/scan.pdf --method PUT)\"";

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Presign {
    #[arg(help = POLICY_HELP)]
    policy: PathBuf,
    /// The object's key
    key: String,
    /// The HTTP method that the URL is for
    #[arg(long, value_enum, default_value = "GET", ignore_case = true)]
    method: Method,
    #[command(flatten)]
    holder: HolderOption,
    #[command(flatten)]
    own_parent: RevocableOption,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    minting: ViaOption,
}

impl Presign {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let mut minting = self.minting.handing(&self.holder, Way::Link.into())?;
        minting.recipient.is_revocable = self.own_parent.revocable;

        let link = Presigned::new(self.method, &self.key)?;
        let all = self.options.choose_all(context, Some(&self.policy), &[])?;
        let grants: Vec<_> = all.iter().map(Chosen::grant).collect::<Result<_>>()?;
        let (chosen, grant) = match link.choose_among(&grants)? {
            Ok(index) => (&all[index], &grants[index]),
            Err(refusal) => {
                console::report(refusal.first());
                return Ok(Exit::NO);
            }
        };

        let (minted, mut url) = mint::link(&context.minter(&minting, chosen)?, grant, &link)?;
        minted.warnings().for_each(|warning| console::report(&warning));
        url.push('\n');
        console::print(url.expose())?;
        Ok(Exit::YES)
    }
}
