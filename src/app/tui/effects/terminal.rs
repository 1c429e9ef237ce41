//! Takes the terminal over, and gives it back whatever happens.

use crate::app::tui::app::App;
use crate::app::tui::widgets::theme;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    self, BeginSynchronizedUpdate, Clear, ClearType, EndSynchronizedUpdate, EnterAlternateScreen,
};
use crossterm::{cursor, execute, queue};
use ratatui::DefaultTerminal;
use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub(crate) struct Screen {
    /// Never dropped: ratatui's own clean-up panics if the terminal has gone.
    terminal: ManuallyDrop<DefaultTerminal>,
    has_colour: bool,
}

impl Screen {
    pub fn enter() -> io::Result<Self> {
        let report_panic = std::panic::take_hook();
        let terminal = ManuallyDrop::new(ratatui::try_init()?);
        // In place of ratatui's hook, which knows nothing of the mouse.
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            report_panic(panic);
            // The builder cannot go on without its terminal, whichever thread failed.
            std::process::exit(101);
        }));

        let screen = Self { terminal, has_colour: crate::app::os::variable("NO_COLOR").is_none() };
        take_mouse_and_pastes()?;
        Ok(screen)
    }

    /// The terminal shows the frame only when all of it has come, so it never tears.
    pub fn draw(&mut self, app: &mut App) -> io::Result<()> {
        queue!(io::stdout(), BeginSynchronizedUpdate)?;
        let drawn = self.terminal.draw(|frame| {
            app.draw(frame);
            if !self.has_colour {
                theme::remove_colours(frame.buffer_mut());
            }
        });
        execute!(io::stdout(), EndSynchronizedUpdate).and(drawn.map(drop))
    }

    /// Makes the next frame paint every cell.
    pub fn repaint(&mut self) {
        let _ = execute!(io::stdout(), Clear(ClearType::All));
        self.terminal.swap_buffers();
    }

    /// Lends the terminal to the shell, or to a command that may prompt.
    pub fn lend<T>(&mut self, borrower: impl FnOnce() -> T) -> T {
        give_back();
        let outcome = borrower();
        // If the terminal has gone meanwhile, the next frame finds out.
        let _ = terminal::enable_raw_mode().and_then(|()| execute!(io::stdout(), EnterAlternateScreen));
        let _ = take_mouse_and_pastes();
        self.repaint();
        outcome
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

fn take_mouse_and_pastes() -> io::Result<()> {
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(io::stdout(), Clear(ClearType::All), EnableMouseCapture)?;
    // Older Windows consoles lack it.
    let _ = execute!(io::stdout(), EnableBracketedPaste);
    Ok(())
}

fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(io::stdout(), EndSynchronizedUpdate, DisableBracketedPaste);
        let _ = execute!(io::stdout(), DisableMouseCapture, cursor::Show);
        let _ = ratatui::try_restore();
    }
}

/// A hang-up sends no signal to a process outside the terminal's session.
pub(crate) fn is_gone() -> bool {
    !io::stdout().is_terminal()
}

/// Until the process ends, it drops the output that a stalled terminal holds up, so that no write can keep us from ending.
#[cfg(unix)]
pub(super) fn keep_unblocked() {
    use filedescriptor::{POLLOUT, poll, pollfd};
    use rustix::termios::{Action, QueueSelector, tcflow, tcflush};
    use std::os::fd::AsRawFd;
    use std::time::Duration;

    const INTERVAL: Duration = Duration::from_millis(5);
    /// A terminal that is only slow gets all of its output.
    const TIMEOUT: Duration = Duration::from_millis(500);

    let is_full_for = |time| {
        let mut output = [pollfd { fd: io::stdout().as_raw_fd(), events: POLLOUT, revents: 0 }];
        matches!(poll(&mut output, Some(time)), Ok(0))
    };

    let mut timeout = TIMEOUT;
    loop {
        if is_full_for(timeout) {
            // These fail only if the terminal has gone, and then so does the write.
            let _ = tcflush(io::stdout(), QueueSelector::OFlush);
            // Emptying the queue wakes no writer, but restarting the flow does.
            let _ = tcflow(io::stdout(), Action::OOff);
            let _ = tcflow(io::stdout(), Action::OOn);
            timeout = Duration::ZERO;
        }
        std::thread::sleep(INTERVAL);
    }
}

/// Stops until the shell resumes us.
#[cfg(unix)]
pub(crate) fn stop(whole_job: bool) {
    use rustix::process::{Signal, getpgrp, getpid, getsid, kill_current_process_group, kill_process};
    // With no shell above us, as under `xterm -e`, nobody could resume us.
    if getsid(None).is_ok_and(|session| session != getpgrp()) {
        let _ = if whole_job {
            kill_current_process_group(Signal::STOP)
        } else {
            kill_process(getpid(), Signal::STOP)
        };
    }
}

#[cfg(not(unix))]
pub(crate) fn stop(_whole_job: bool) {}
