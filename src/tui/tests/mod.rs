//! Drives the state and the view with a fixed clock and no terminal.

#[cfg(unix)]
mod panic;
mod random;
mod screens;

use super::Start;
use super::app::App;
use super::effects::{demo_listing, demo_page};
use super::input::Input;
use super::key::Key;
use super::message::{Effect, Message};
use super::task::{Answer, Task};
use super::workspace::{Clock, Issued};
use crate::clipboard::Delivery;
use crate::credential::{Parent, system_time};
use crate::minter::Via;
use crate::policy::Vars;
use crate::r2::listing::End;
use crate::r2::survey::survey;
use crate::r2::verify::{Report, Row};
use crate::secret::Secret;
use crate::store::config::Config;
use crate::store::library::{Listed, examples};
use crate::store::{Account, Located};
use jiff::tz::TimeZone;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

const NOW: i64 = 1_790_000_000;

struct Driver {
    app: App,
    copied: Vec<Secret>,
}

impl Driver {
    /// In demo mode, or else with a made-up parent that counts as real.
    fn open(example: Option<&str>, is_demo: bool) -> Self {
        let parent = Parent::new(&"0a1b2c3d".repeat(4), &"4e5f6a7b".repeat(4), &"8c9d".repeat(16)).unwrap();
        let mut account = Account::demo().unwrap();
        if !is_demo {
            (account.parent, account.source) = (parent, crate::store::Source::Profile("prod".into()));
        }
        let loaded =
            example.map(|name| examples().find(|place| place.name() == name).unwrap().load().unwrap());
        let policy = loaded.as_ref().map(|loaded| loaded.file.policy.clone());
        let start = Start {
            account: Located::Ready(Box::new(account)),
            policy,
            loaded,
            vars: Vars::new(),
            via: Via::Local,
            shows_start_screen: false,
            remarks: Vec::new(),
        };
        Self {
            app: start.into_app("policies".into(), Clock::new(NOW, TimeZone::UTC)).unwrap(),
            copied: Vec::new(),
        }
    }

    /// `\n` is Enter, `\t` Tab and `\x1b` Esc.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let code = match key {
                '\n' => Key::Enter,
                '\t' => Key::Tab,
                '\x1b' => Key::Esc,
                other => Key::Char(other),
            };
            self.draw(80, 24);
            self.send(Message::Input(Input::Key(code)));
        }
        self
    }

    /// Answers each effect at once, without any I/O.
    fn send(&mut self, message: Message) {
        for effect in self.app.update(message) {
            if let Effect::Start(job, task) = effect {
                if let Task::Copy(parcel, _) = &task {
                    self.copied.push(parcel.text.clone());
                }
                answers(task).into_iter().for_each(|answer| self.send(Message::Answer(job, answer)));
            }
        }
    }

    fn draw(&mut self, width: u16, height: u16) -> String {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.app.draw(&mut buffer);
        let rows = buffer.content.chunks(width.into());
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n")
            .collect()
    }
}

fn answers(task: Task) -> Vec<Answer> {
    match task {
        Task::List(_, _, subject) => {
            vec![Answer::Page(demo_listing(&subject)), Answer::Listed(Ok(End::Complete))]
        }
        Task::Mint(order, export, to) => {
            let minted = order.account.parent.mint(&order.grant, system_time(NOW));
            let issued = Issued::new(*order, minted.unwrap(), None, "https://link".into());
            vec![Answer::Minted(export, to, Ok((Box::new(issued), None)))]
        }
        Task::Verify { order, .. } => {
            let row = |probe: &str, expected, observed: &str, passed| Row {
                probe: probe.into(),
                expected,
                observed: observed.into(),
                passed,
            };
            vec![Answer::Verified(Ok(Report {
                leftovers: Vec::new(),
                host: order.account.parent.endpoint().origin.host().into(),
                rows: vec![row("the token is accepted", "accepted", "403 SignatureDoesNotMatch", false)],
                findings: vec![crate::Finding::error("wrong secret").fix("copy it again")],
                untested: vec!["requests inside and outside the policy: the first probe failed".into()],
            }))]
        }
        Task::ReadLibrary => {
            vec![Answer::Library(examples().map(|place| Listed::of(place, false)).collect())]
        }
        Task::ReadConfig => vec![Answer::Config(Ok(Config::default()))],
        Task::Save(save) => vec![Answer::Saved(save, Ok(None))],
        Task::Survey(_, spot) => {
            vec![Answer::Surveyed(survey(spot.kind, &spot.path, |wanted| {
                Ok(demo_page(&spot.bucket, wanted))
            }))]
        }
        Task::Load(place) => vec![Answer::Loaded(place.load().map(Box::new))],
        Task::Copy(parcel, _) => vec![Answer::Copied(parcel, Ok(Delivery::Copied(Some(90))))],
        _ => Vec::new(),
    }
}
