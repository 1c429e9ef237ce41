//! What a pasted token, link or error means, as `inspect` says it, and the way from there to the policy.

use super::leak::LeakDialog;
use super::notice::Notice;
use crate::app::explain::inspect::Signature;
use crate::app::tui::component::{Component, Context, Keys, Next, Place, Request, View};
use crate::app::tui::key::Key::{self, *};
use crate::app::tui::key::{Binding, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::task::Task;
use crate::app::tui::widgets::prose::{self, ReaderCommand};
use crate::app::tui::widgets::theme::{BAD, FAINT, PLAIN, STRONG, span};
use crate::app::tui::widgets::{Canvas, Scroll, room};
use crate::app::tui::workspace::{Clock, Document, Draft, Workspace};
use crate::app::workflow::diagnose::{Diagnosis, Saved, holds_error};
use crate::app::workflow::review::Subject;
use crate::app::workflow::revoke::Who;
use crate::credential::Token;
use crate::policy::ttl::spell_short;
use crate::{Error, Finding, Result};
use ratatui::layout::Rect;
use ratatui::text::Line;

pub(super) struct Explanation {
    diagnosis: Box<Diagnosis>,
    scroll: Scroll,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    /// In the saved policy, or else in the token's, or with no token in the one on the screen.
    Fix,
    OpenSaved,
    OpenToken,
    Leaked,
    Read(ReaderCommand),
}

impl Explanation {
    /// `None` for a policy, and for a token that cannot be read.
    pub fn of(pasted: &str, workspace: &Workspace) -> Option<Self> {
        let parent = workspace.connection().account().map(|account| &account.parent);
        let is_policy =
            Subject::of(pasted) == Some(Subject::Policy) && !is_error_beside_a_broken_policy(pasted);
        let diagnosis = Diagnosis::of(pasted, parent, workspace.clock().now).ok().filter(|_| !is_policy)?;

        Some(Self { diagnosis: diagnosis.into(), scroll: Scroll::default() })
    }

    fn traced(&mut self, diagnosis: Box<Diagnosis>, _: &mut Context<'_>) {
        self.diagnosis = diagnosis;
    }

    /// By its own expiry, since the token in a link outlives the link.
    fn live_token(&self, workspace: &Workspace) -> Option<&Token> {
        let (token, _) = self.diagnosis.token.as_ref()?;
        token.time("exp").is_some_and(|end| end > workspace.clock().now).then_some(token)
    }

    fn can_fix(&self, workspace: &Workspace) -> bool {
        let place = self.diagnosis.complaint.as_ref().and_then(|complaint| complaint.place.as_ref());
        let is_on_screen =
            place.is_some_and(|place| !place.bucket.is_empty() && place.bucket == workspace.draft().bucket);

        self.diagnosis.to_allow.is_some() && (self.diagnosis.token.is_some() || is_on_screen)
    }

    fn fix(&self, cx: &mut Context<'_>) {
        let Some(propose) = self.diagnosis.to_allow.clone().map(|request| Next::Propose(Box::new(request)))
        else {
            return;
        };

        match (&self.diagnosis.token, &self.diagnosis.origin.saved) {
            (Some(_), Some(saved)) => Self::open(Ok(draft_of(saved)), Some(propose), cx),
            (Some(_), None) => Self::open(self.draft_of_token(), Some(propose), cx),
            (None, _) => {
                cx.close();
                cx.ask(Request::GoOn(propose));
            }
        }
    }

    fn draft_of_token(&self) -> Result<(Draft, Document)> {
        let (token, _) =
            self.diagnosis.token.as_ref().ok_or_else(|| Error::new("there is no token", "paste one"))?;

        Ok((Draft::of(&token.to_policy()?), Document::default()))
    }

    fn open(opened: Result<(Draft, Document)>, then: Option<Next>, cx: &mut Context<'_>) {
        let connection = cx.workspace.connection();

        match opened.and_then(|opened| connection.refuse_secret_in(&opened.0, &opened.1).map(|()| opened)) {
            Ok(opened) => cx.ask(Request::Leave(Next::Open(Box::new(opened), then.map(Box::new)))),
            Err(error) => cx.open(Notice::of_error("This cannot be opened", &error)),
        }
    }

    fn lines(&self, canvas: &Canvas<'_>, clock: &Clock, width: u16) -> Vec<Line<'static>> {
        let diagnosis = &self.diagnosis;
        // Before it is wrapped, which could cut a secret into parts that pass.
        let fact = |name: &str, style, text: &str| {
            prose::labelled(span(FAINT, format!("{name:9}")), style, &canvas.veil.over(text), width)
        };

        let mut lines = prose::findings(&diagnosis.findings, width);
        lines.extend((!lines.is_empty()).then(Line::default));
        lines.extend(diagnosis.failed_request().iter().flat_map(|request| fact("Request", STRONG, request)));

        let Some((_, inspection)) = &diagnosis.token else {
            lines.extend(fact("Token", PLAIN, "none in the message"));
            return lines;
        };

        let mint = diagnosis.origin.mint.as_ref();
        let is_taken = inspection.findings.iter().all(Finding::is_warning)
            && mint.is_none_or(|mint| mint.revoked.is_none())
            && diagnosis.expires_at.is_some_and(|end| end > clock.now);
        let life = match diagnosis.expires_at {
            Some(end) if end <= clock.now => format!("expired {}", clock.ago(end)),
            Some(end) if is_taken => format!("{} left", spell_short(end.abs_diff(clock.now))),
            _ => "R2 would refuse it".into(),
        };
        let whose = match inspection.signature {
            Signature::Valid => "signed by this parent".to_owned(),
            _ => format!("signature {}", diagnosis.signature_words().unwrap_or_default()),
        };
        lines.extend(fact("Token", if is_taken { PLAIN } else { BAD.bold() }, &format!("{life}; {whose}")));

        if let Some((mint, title)) = mint.zip(diagnosis.origin.title()) {
            let words = format!("here, as {title}, {}, {}", clock.ago(mint.time), mint.handover());
            lines.extend(fact("Minted", PLAIN, words.trim_end_matches(", ")));
        }
        lines.extend(diagnosis.origin.saved.iter().flat_map(|saved| fact("Policy", PLAIN, &saved.words())));

        // Nobody can do anything with one that R2 refuses.
        let summary = inspection.summary.iter().filter(|_| is_taken);
        lines.extend(summary.flat_map(|summary| fact("Grants", PLAIN, &summary.to_string())));
        lines
    }
}

fn draft_of(saved: &Saved) -> (Draft, Document) {
    (
        Draft { values: saved.values.clone(), ..Draft::of(&saved.loaded.file.policy) },
        Document::of(&saved.loaded),
    )
}

/// An error in JSON, or a message that quotes its policy, looks like a policy that does not parse.
fn is_error_beside_a_broken_policy(pasted: &str) -> bool {
    holds_error(pasted) && Subject::Policy.read(pasted).is_err()
}

impl Keys for Explanation {
    type Command = Command;

    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = Vec::new();
        let has_token = self.diagnosis.token.is_some();

        if self.can_fix(workspace) {
            let words = if has_token { "open the policy, with a fix" } else { "fix the open policy" };
            keys.push(bind(&[Enter], Command::Fix).or(&[Char('f')]).hint(9, words));
        } else if has_token {
            keys.push(bind(&[Enter], Command::OpenToken).hint(9, "open what it grants"));
        }

        keys.extend(
            self.diagnosis
                .origin
                .saved
                .iter()
                .map(|_| bind(&[Char('o')], Command::OpenSaved).hint(7, "open the saved policy")),
        );
        keys.extend(
            self.live_token(workspace)
                .map(|_| bind(&[Char('x')], Command::Leaked).or(&[Ctrl('x')]).hint(8, "it has leaked")),
        );
        keys.extend(ReaderCommand::keys_as(Command::Read));
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::Fix => self.fix(cx),
            Command::OpenToken => Self::open(self.draft_of_token(), None, cx),
            Command::Leaked => {
                let Some(token) = self.live_token(cx.workspace) else { return };
                cx.close();
                cx.open(LeakDialog::of(Who::Token(token.clone().into())));
            }
            Command::OpenSaved => {
                self.diagnosis.origin.saved.iter().for_each(|saved| Self::open(Ok(draft_of(saved)), None, cx))
            }
            Command::Read(ReaderCommand::Scroll) => self.scroll.step(key.rows()),
            Command::Read(ReaderCommand::Close) => cx.close(),
        }
    }
}

impl Component for Explanation {
    fn place(&self) -> Place {
        Place::OverBody
    }

    /// The task is quick, so the diagnosis is back before the next frame.
    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.start(Task::Trace(std::mem::take(&mut self.diagnosis), Reply::to(Self::traced)));
    }

    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let width = room(over, prose::WIDTH);
        let lines = self.lines(canvas, view.workspace.clock(), width);

        let inside = canvas.dialog(over, "What you pasted", width, lines.len());
        prose::draw_scrolled(canvas, inside, lines, &self.scroll);
    }
}
