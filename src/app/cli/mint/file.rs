//! `--output` and `--watch`. The file is replaced in one step, so a reader never sees half of it.

use crate::app::cli::{Context, console, options, output_file};
use crate::app::os::{self, Cancel};
use crate::app::parent::minter::Minter;
use crate::app::parent::renewal::Renewal;
use crate::app::store::files::shown;
use crate::app::workflow::preview;
use crate::app::workflow::write::UserFile;
use crate::app::workflow::write::watch::{Event, Watch};
use crate::credential::Credential;
use crate::policy::Grant;
use crate::secret::{Secret, shape};
use crate::{Finding, Result};

pub(super) struct Delivery<'a> {
    pub context: &'a Context,
    pub file: UserFile,
    pub grant: &'a Grant,
    pub render: &'a dyn Fn(&Credential) -> Secret,
}

impl Delivery<'_> {
    pub fn run(&self, minter: Minter, watches: bool) -> Result<()> {
        // Before the mint, so that none is made for nothing.
        let preview = preview::credential(&minter.account.parent, self.grant, os::now(), shape::HIDDEN);
        self.file.plan(&self.context.store, (self.render)(&preview).expose())?;

        if watches { self.keep_fresh(minter) } else { self.write_once(&minter) }
    }

    fn write_once(&self, minter: &Minter) -> Result<()> {
        let text = (self.render)(&options::mint(minter, self.grant)?);
        output_file::report(&self.file, &self.file.write_unasked(&self.context.store, text.expose())?);
        Ok(())
    }

    fn keep_fresh(&self, minter: Minter) -> Result<()> {
        // Caught, so that no stop comes in the middle of a write and leaves a temporary file.
        let stop = Cancel::default();
        let stop_on_signal = stop.clone();
        os::on_stop_signal(move || stop_on_signal.cancel())?;

        let renewal = Renewal::start(minter, self.grant.clone(), Box::new(console::report))?;
        let watch = Watch { file: &self.file, store: &self.context.store, renewal, render: self.render };
        watch.run(&stop, |event| self.report(event))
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
            Event::Delayed(cause) => {
                console::report(&Finding::warning(format!("{}; trying on", cause.headline())))
            }
        }
    }
}
