//! The builder. Messages update the app, the app asks for effects, and each component draws itself.

mod app;
mod commands;
mod completion;
mod component;
mod dialogs;
mod effects;
mod flows;
mod key;
mod lister;
mod message;
mod news;
mod panel;
mod panels;
mod prelude;
mod remedy;
mod status;
mod task;
#[cfg(test)]
mod tests;
mod then;
mod veil;
mod widgets;
mod workspace;

use crate::app::os;
use crate::app::store::Store;
use crate::app::workflow::edit::{Ending, Start};
use crate::secret::Secret;
use crate::{Error, Result};
use app::App;
use effects::Runner;
use jiff::tz::TimeZone;
use message::Exit;
use status::{Mood, Status};
use std::path::PathBuf;
use workspace::{Clock, Connection, Document, Draft, Reach, Workspace};

impl Start {
    fn into_app(self, save_folder: PathBuf, clock: Clock) -> Result<App> {
        let connection = Connection::new(self.account)?;
        let document = self.loaded.as_ref().map(Document::of).unwrap_or_default();
        let mut draft =
            Draft { values: self.vars, ..self.policies.as_deref().map(Draft::of_all).unwrap_or_default() };
        // Flags that name no path do not ask for the whole bucket. Only a file can.
        if self.loaded.is_none() && draft.is_whole_bucket() {
            draft.reach = Reach::default();
        }
        draft.keep_description_true(&document.saved);
        connection.refuse_secret_in(&draft, &document)?;

        let file_note = self.loaded.and_then(|loaded| loaded.file.note);
        let is_from_json = document.path.is_some() && !document.is_on_disk();
        let note = is_from_json.then(|| document.greeting()).or(file_note);
        let status = Status::of_remarks(&self.remarks).or(note.map(|note| Status::new(Mood::Plain, note)));
        let accounts = self.profile_accounts;
        let workspace = Workspace::new(draft, document, connection, self.via, save_folder, accounts, clock);
        Ok(App::new(workspace, self.shows_start_screen, status))
    }
}

pub(crate) fn run(store: &Store, start: Start) -> Result<Ending> {
    let mut app = start.into_app(store.save_folder(), Clock::new(os::now(), TimeZone::system()))?;
    let mut runner = Runner::start(store).map_err(|error| {
        Error::outside(format!("the terminal failed: {error}"), "in a script, use r2mint mint")
    })?;

    let exit = runner.run(&mut app);
    let mut notes: Vec<String> = runner.keep_unsaved_work(&app, exit).into_iter().collect();
    let leftovers = runner.close();
    if let Exit::Signal(number) = exit {
        return Ok(Ending { notes, leftovers, output: None, signal: Some(number) });
    }

    // Closing may have waited for the network.
    app.tick(os::now());
    let output = match app.workspace().printed_on_exit().transpose() {
        Ok(output) => output.map(|(usable, export)| with_line_end(usable.render(export))),
        Err(stale) => {
            notes.push(format!("Nothing was printed: {} after you asked for it.", stale.reason()));
            None
        }
    };
    Ok(Ending { notes, leftovers, output, signal: None })
}

fn with_line_end(mut text: Secret) -> Secret {
    if !text.expose().ends_with('\n') {
        text.push('\n');
    }
    text
}
