//! A Unix terminal's bytes.

use crate::app::tui::input::{Decoder, Piece};
use crate::app::tui::message::Message;
use filedescriptor::{POLLIN, pollfd};
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};
use zeroize::Zeroizing;

pub(super) struct Source {
    terminal: File,
    alarm: UnixStream,
    decoder: Decoder,
}

/// Ends a wait for input.
pub(super) struct Waker(UnixStream);

impl Waker {
    pub fn wake(&self) {
        // It fails only once the reader has ended.
        let _ = (&self.0).write(&[0]);
    }
}

enum Woken {
    ByInput,
    BySilence,
    Otherwise,
}

impl Source {
    /// Resizes come as signals here, so it sends nothing itself.
    pub fn open(_: &Sender<Message>) -> io::Result<(Self, Waker)> {
        // The policy may have come on standard input.
        let terminal = if io::stdin().is_terminal() {
            io::stdin().as_fd().try_clone_to_owned()?.into()
        } else {
            File::open("/dev/tty")?
        };

        let (alarm, waker) = UnixStream::pair()?;
        Ok((Self { terminal, alarm, decoder: Decoder::default() }, Waker(waker)))
    }

    /// `None` after a silence of `timeout`.
    pub fn read(&mut self, timeout: Option<Duration>) -> io::Result<Option<Vec<Piece>>> {
        let mut pieces = Vec::new();
        match self.wait(timeout.or(self.decoder.timeout()))? {
            Woken::BySilence if timeout.is_some() => return Ok(None),
            Woken::BySilence => self.decoder.silence(&mut pieces),
            Woken::ByInput => self.read_bytes(&mut pieces)?,
            Woken::Otherwise => {}
        }
        Ok(Some(pieces))
    }

    /// Through filedescriptor, since macOS cannot `poll` a terminal.
    fn wait(&mut self, timeout: Option<Duration>) -> io::Result<Woken> {
        // A poll counts whole milliseconds, so a shorter wait is slept before it.
        if let Some(short) = timeout.filter(|wait| wait.as_millis() == 0) {
            std::thread::sleep(short);
        }

        let watched = |fd| pollfd { fd, events: POLLIN, revents: 0 };
        let mut files = [watched(self.terminal.as_raw_fd()), watched(self.alarm.as_raw_fd())];

        match filedescriptor::poll(&mut files, timeout) {
            Ok(0) => Ok(Woken::BySilence),
            Ok(_) if files[1].revents != 0 => self.alarm.read_exact(&mut [0]).map(|()| Woken::Otherwise),
            Ok(_) => Ok(Woken::ByInput),
            Err(filedescriptor::Error::Poll(error) | filedescriptor::Error::Io(error))
                if error.kind() == ErrorKind::Interrupted =>
            {
                Ok(Woken::Otherwise)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }

    fn read_bytes(&mut self, pieces: &mut Vec<Piece>) -> io::Result<()> {
        let mut bytes = Zeroizing::new([0; 4096]);
        match self.terminal.read(&mut *bytes) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => self.decoder.feed(&bytes[..count], Instant::now(), pieces),
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}
