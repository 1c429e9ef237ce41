//! The thread of a run: it feeds the command's output to a terminal in memory, and tells the screen how things stand.

mod emulator;
mod typing;

use crate::Result;
use crate::app::os::Cancel;
use crate::app::os::hosting::Host;
use crate::app::store::Store;
use crate::app::tui::news::{News, Steering};
use crate::app::workflow::attended::{AttendedJob, Finish, Monitor, Overview, RunOrder};
use emulator::Emulator;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

/// Between two looks at the command.
const PAUSE: Duration = Duration::from_millis(50);

/// The same, for a moment after a key, whose echo is awaited.
const SHORT_PAUSE: Duration = Duration::from_millis(4);
const ECHO_TIME: Duration = Duration::from_millis(60);

/// For the last of the output to be read, once the command has ended.
const DRAINING_TIME: Duration = Duration::from_millis(200);

struct Watcher<'a> {
    steering: &'a Receiver<Steering>,
    cancel: &'a Cancel,
    tell: &'a mut dyn FnMut(News),
    monitor: Arc<Monitor>,
    emulator: Emulator,
    started: Instant,
    steered: Option<Instant>,
    has_lost_input: bool,
    /// What the screen was told last, and in which second.
    told: (Overview, u64),
    receipt: Weak<()>,
}

#[derive(PartialEq, Eq)]
enum Wish {
    GoOn,
    Stop,
    /// Nobody looks any more.
    Leave,
}

pub(super) fn run(
    store: &Store,
    order: RunOrder,
    steering: &Receiver<Steering>,
    cancel: &Cancel,
    tell: &mut dyn FnMut(News),
) -> Result<()> {
    let (monitor, emulator) =
        (Arc::clone(&order.monitor), Emulator::new(order.size, order.issuer.account.secrets()));
    let job = AttendedJob::start(store, order)?;

    let mut watcher = Watcher {
        steering,
        cancel,
        tell,
        monitor,
        emulator,
        started: Instant::now(),
        steered: None,
        has_lost_input: false,
        told: Default::default(),
        receipt: Weak::new(),
    };

    while !job.has_ended() && watcher.obey(&job.host) == Wish::GoOn {
        watcher.take_output(&job.host);
        watcher.tell_any_news(watcher.started.elapsed());
    }

    let (host, finish) = job.finish();
    let (elapsed, ended) = (watcher.started.elapsed(), Instant::now());
    while !watcher.take_output(&host) && ended.elapsed() < DRAINING_TIME {
        std::thread::sleep(SHORT_PAUSE);
    }
    watcher.tell(watcher.monitor.overview(), elapsed, Some(finish));

    while watcher.obey(&host) != Wish::Leave {
        watcher.tell_any_news(elapsed);
    }
    Ok(())
}

impl Watcher<'_> {
    /// Waits a moment for the screen's next wish, and carries it out.
    fn obey(&mut self, host: &Host) -> Wish {
        let awaits_echo = self.steered.is_some_and(|at| at.elapsed() < ECHO_TIME);

        let steering = match self.steering.recv_timeout(if awaits_echo { SHORT_PAUSE } else { PAUSE }) {
            _ if self.cancel.check().is_err() => return Wish::Leave,
            Err(RecvTimeoutError::Disconnected) => return Wish::Leave,
            Err(RecvTimeoutError::Timeout) => return Wish::GoOn,
            Ok(steering) => steering,
        };
        self.steered = Some(Instant::now());

        match steering {
            Steering::Stop => return Wish::Stop,
            Steering::Scroll(rows) => self.emulator.scroll(rows),
            Steering::Resize(size) => {
                self.emulator.resize(size);
                host.resize(size);
            }
            Steering::Type(input) => {
                let bytes = self.emulator.typed(&input, host.has_terminal());
                self.has_lost_input |= !host.send(bytes);
            }
        }

        Wish::GoOn
    }

    /// `true` once no more can come.
    fn take_output(&mut self, host: &Host) -> bool {
        let output = host.take_output();

        // A command that asks about its terminal, and then reads nothing, misses the answer.
        let answers = self.emulator.feed(&output, host.has_terminal());
        if !answers.is_empty() && host.has_terminal() {
            host.send(answers);
        }

        output.has_ended
    }

    fn tell_any_news(&mut self, elapsed: Duration) {
        if self.receipt.strong_count() > 0 {
            return;
        }

        let overview = self.monitor.overview();
        let is_as_told = (&overview, elapsed.as_secs()) == (&self.told.0, self.told.1);
        if !is_as_told || self.emulator.has_changed() || self.has_lost_input {
            self.tell(overview, elapsed, None);
        }
    }

    fn tell(&mut self, overview: Overview, elapsed: Duration, finish: Option<Result<Finish>>) {
        let receipt = Arc::new(());
        self.receipt = Arc::downgrade(&receipt);
        self.told = (overview.clone(), elapsed.as_secs());

        (self.tell)(News {
            picture: self.emulator.new_picture(),
            overview,
            at: Instant::now(),
            elapsed,
            finish,
            has_lost_input: std::mem::take(&mut self.has_lost_input),
            _receipt: receipt,
        });
    }
}
