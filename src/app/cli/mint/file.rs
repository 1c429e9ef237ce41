//! `--output` and `--watch`. The file is replaced in one step, so a reader never sees half of it.

use crate::app::cli::context::Context;
use crate::app::cli::minting::mint;
use crate::app::cli::{console, output_file};
use crate::app::mint::minter::Minter;
use crate::app::os::files::shown;
use crate::app::os::{self, Cancel};
use crate::app::workflow::following::FollowedPolicy;
use crate::app::workflow::preview;
use crate::app::workflow::supply::{self, Listener, Supply};
use crate::app::workflow::write::UserFile;
use crate::app::workflow::write::watch::{Event, Watch};
use crate::credential::Credential;
use crate::policy::Grant;
use crate::secret::{Secret, shape};
use crate::{Finding, Result};
use std::sync::Arc;

pub(super) struct Delivery<'a> {
    pub context: &'a Context,
    pub file: UserFile,
    pub render: &'a dyn Fn(&Credential, &Grant) -> Secret,
}

impl Delivery<'_> {
    /// Before the mint, so that none is made for nothing.
    fn check(&self, minter: &Minter, grant: &Grant) -> Result<()> {
        let preview = preview::credential(&minter.account.parent, grant, os::now(), shape::HIDDEN);
        self.file.check_unasked(&self.context.store, (self.render)(&preview, grant).expose())
    }

    pub fn write_once(&self, minter: &Minter, grant: &Grant) -> Result<()> {
        self.check(minter, grant)?;

        let text = (self.render)(&mint(minter, grant)?, grant);
        output_file::report(&self.file, &self.file.write_unasked(&self.context.store, text.expose())?);
        Ok(())
    }

    pub fn keep_fresh(&self, supply: Supply, policy: Option<FollowedPolicy>) -> Result<()> {
        self.check(&supply.minter, &supply.grants[0])?;

        // Caught, so that no stop comes in the middle of a write and leaves a temporary file.
        let stop = Cancel::default();
        let called_off = [stop.clone(), supply.minter.cancel.clone()];
        os::on_stop_signal(move || called_off.iter().for_each(Cancel::cancel))?;

        let listener: Listener = Arc::new(|event| {
            if let supply::Event::Remark(remark) = event {
                console::report(remark);
            }
        });
        let outcome = supply.start(&listener).and_then(|supplied| {
            let watch =
                Watch { file: &self.file, store: &self.context.store, supplied, policy, render: self.render };
            watch.run(&stop, |event| self.report(event))
        });

        // A mint that was called off is no failure.
        if stop.check().is_err() { Ok(()) } else { outcome }
    }

    fn report(&self, event: Event<'_>) {
        match event {
            Event::Written { written, is_first: true } => {
                output_file::report(&self.file, written);
                let message =
                    format!("{} is written, and is renewed until you stop this", shown(&self.file.path));
                console::report(&Finding::note(message));
            }
            Event::Written { written, is_first: false } => output_file::report_trash(&self.file, written),
            Event::PolicyChanged(remark) => console::report(remark),
            Event::Delayed(cause) => {
                console::report(&Finding::warning(format!("{}; trying on", cause.headline())))
            }
        }
    }
}
