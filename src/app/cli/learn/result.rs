//! Where a learnt policy goes: standard output, a file of its own, or into the policy that a file holds.

use crate::app::cli::context::Context;
use crate::app::cli::options::Chosen;
use crate::app::cli::{console, output_file};
use crate::app::formats::json_policy::is_json;
use crate::app::formats::policy_text::Original;
use crate::app::os::files::{self, shown};
use crate::app::os::known_secrets::Secrets;
use crate::app::store::library::{Loaded, Place};
use crate::app::workflow::learn::{Lesson, adding};
use crate::app::workflow::write::{Consent, Outcome, UserFile};
use crate::policy::{Policy, Vars};
use crate::{Error, Finding, Result};

pub(super) struct LearningResult {
    pub lesson: Lesson,
    /// The program or the log.
    pub source: String,
    pub has_failed: bool,
    /// What to look at if nothing was learnt.
    pub if_nothing: &'static str,
}

pub(super) struct ResultFile<'a> {
    context: &'a Context,
    /// `None` for standard output.
    file: Option<UserFile>,
    adds: bool,
    is_joined: bool,
    chosen: &'a Chosen,
}

impl<'a> ResultFile<'a> {
    /// Refuses now whatever can be known now.
    pub fn check(
        context: &'a Context,
        file: Option<UserFile>,
        adds: bool,
        is_joined: bool,
        chosen: &'a Chosen,
    ) -> Result<Self> {
        let destination = Self { context, file, adds, is_joined, chosen };

        if let Some(file) = &destination.file {
            file.plan(&context.store, "")?;
            if destination.policy_to_add_to(file)?.is_none() {
                let help = "nothing was run; give --add to add to the policy in it, or --force to replace it";
                file.check_unasked(&context.store, "").map_err(|error| error.with_fix(help))?;
            }
        }

        Ok(destination)
    }

    /// `false` if there is no policy.
    pub fn deliver(&self, taught: &LearningResult, secrets: &Secrets) -> Result<bool> {
        let toml = taught.lesson.to_toml(&taught.source, secrets)?;
        taught.lesson.findings(secrets).iter().for_each(console::report);

        let Some((toml, learnt)) = toml.zip(taught.lesson.policies()) else {
            let message = format!("nothing was learnt: no request was served under {}", self.chosen.label());
            console::report(&Finding::error(message).fix(taught.if_nothing));
            return Ok(false);
        };

        match &self.file {
            None => console::print(&crate::app::formats::powershell::pipeable_toml(&toml))?,
            Some(UserFile { path, .. }) if taught.has_failed && files::exists(path)? => {
                let message =
                    format!("{} is left as it was; this is what was learnt before the failure:", shown(path));
                console::report(&Finding::warning(message));
                console::say(&toml);
            }
            // The result is not lost with the write.
            Some(file) => self
                .write(file, &toml, &learnt, &taught.lesson.values)
                .inspect_err(|_| console::say(&toml))?,
        }

        Ok(true)
    }

    fn write(&self, file: &UserFile, toml: &str, learnt: &[Policy], values: &Vars) -> Result<()> {
        // It is read again, since the run may have taken hours.
        if let Some(old) = self.policy_to_add_to(file)? {
            return self.add_to(file, &old, learnt, values);
        }

        output_file::report(file, &file.write_unasked(&self.context.store, toml)?);
        console::report(&Finding::note(format!("the policy is in {}", shown(&file.path))));
        Ok(())
    }

    fn add_to(&self, file: &UserFile, old: &Loaded, learnt: &[Policy], values: &Vars) -> Result<()> {
        let (name, exact) = (shown(&file.path), adding::added(&old.file.policies, learnt, values)?);
        let policies = if self.is_joined { adding::united(&exact)? } else { exact };
        if policies == old.file.policies {
            console::report(&Finding::note(format!("{name} serves this run already, and is unchanged")));
            return Ok(());
        }

        let text = Original::new(&old.text).rewritten(&policies);
        if let Outcome::Question(_) =
            file.write(&self.context.store, &text, &Consent::OwnFile(old.digest.clone()))?
        {
            return Err(Error::outside(format!("{name} changed while it was being added to"), "try again"));
        }

        let gained = adding::gains_in_words(&old.file.policies, &policies);
        console::report(&Finding::note(format!("{name} now also grants {gained}")));
        Ok(())
    }

    /// `None` without `--add`, and for a file that is missing or empty.
    fn policy_to_add_to(&self, file: &UserFile) -> Result<Option<Loaded>> {
        let bytes = if self.adds { files::read_if_present(&file.path)? } else { None };
        let Some(bytes) = bytes.filter(|bytes| !bytes.trim_ascii().is_empty()) else { return Ok(None) };

        let old = Place::File(file.path.clone()).load_from(&bytes)?;
        let outcome = if is_json(&old.text) {
            Err(Error::new("a run cannot be added to JSON", "save the policy as TOML first, in the builder"))
        } else {
            old.file.policies.iter().try_for_each(Policy::check)
        };

        outcome.map(|()| Some(old)).map_err(|error| error.in_file(&shown(&file.path)))
    }
}
