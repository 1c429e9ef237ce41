//! A command's terminal, held by us: a pseudo-terminal, or pipes where there is none.

use super::locked;
use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, Weak};

/// Of a flood, only the end is kept, so that reading never holds the command up.
const MOST_BYTES_KEPT: usize = 256 << 10;

/// Keys and pastes that a command has not read yet.
const MOST_INPUTS_WAITING: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub rows: u16,
    pub columns: u16,
}

/// What a command has written since it was last asked for.
#[derive(Default)]
pub(crate) struct Output {
    pub bytes: Vec<u8>,
    /// Whether some came before them, and were dropped.
    pub has_gap: bool,
    /// Nothing can write any more.
    pub has_ended: bool,
}

/// Its two threads end once it has been dropped, and the command has closed its side.
pub(crate) struct Host {
    output: Arc<Mutex<Output>>,
    input: SyncSender<Vec<u8>>,
    #[cfg(unix)]
    terminal: Option<pty_process::blocking::Pty>,
}

impl Host {
    /// The command leads a session or a group of its own, so that all it starts can be ended with it.
    pub fn spawn(command: Command, size: Size) -> io::Result<(Self, Child)> {
        #[cfg(unix)]
        if let Ok((terminal, other_side)) = pty_process::blocking::open() {
            return Self::in_terminal(command, terminal, other_side, size);
        }

        let (host, child) = Self::on_pipes(command)?;
        host.resize(size);
        Ok((host, child))
    }

    /// Pipes neither echo nor turn a line feed into a new line.
    pub fn has_terminal(&self) -> bool {
        #[cfg(unix)]
        return self.terminal.is_some();
        #[cfg(not(unix))]
        false
    }

    /// `false` if the command is not reading.
    pub fn send(&self, bytes: Vec<u8>) -> bool {
        self.input.try_send(bytes).is_ok()
    }

    pub fn take_output(&self) -> Output {
        let mut output = locked(&self.output);
        let rest = Output { has_ended: output.has_ended, ..Output::default() };

        std::mem::replace(&mut output, rest)
    }

    #[cfg(unix)]
    pub fn resize(&self, size: Size) {
        // It fails only once the command has gone.
        let _ = self
            .terminal
            .as_ref()
            .map(|terminal| terminal.resize(pty_process::Size::new(size.rows, size.columns)));
    }

    #[cfg(not(unix))]
    pub fn resize(&self, _: Size) {}

    #[cfg(unix)]
    fn in_terminal(
        mut command: Command,
        terminal: pty_process::blocking::Pty,
        other_side: pty_process::blocking::Pts,
        size: Size,
    ) -> io::Result<(Self, Child)> {
        use std::os::fd::AsFd;

        let copy = || terminal.as_fd().try_clone_to_owned().map(std::fs::File::from);
        let mut host = Self::between(copy()?, copy()?)?;
        host.terminal = Some(terminal);
        host.resize(size);

        // They would describe the builder's own terminal.
        command.env("TERM", "xterm-256color").env_remove("COLUMNS").env_remove("LINES");

        match pty_process::blocking::Command::from(command).spawn(other_side) {
            Ok(child) => Ok((host, child)),
            Err(pty_process::Error::Io(error)) => Err(error),
            Err(error) => Err(io::Error::other(error.to_string())),
        }
    }

    fn on_pipes(mut command: Command) -> io::Result<(Self, Child)> {
        let ((reader, output), (input, writer)) = (io::pipe()?, io::pipe()?);
        command.stdin(input).stderr(output.try_clone()?).stdout(Stdio::from(output)).env("TERM", "dumb");
        keep_apart(&mut command);

        Ok((Self::between(reader, writer)?, command.spawn()?))
    }

    fn between(
        reader: impl Read + Send + 'static,
        mut writer: impl Write + Send + 'static,
    ) -> io::Result<Self> {
        let output = Arc::default();
        let kept = Arc::downgrade(&output);
        std::thread::Builder::new().spawn(move || keep_output(reader, &kept))?;

        let (input, inputs) = mpsc::sync_channel::<Vec<u8>>(MOST_INPUTS_WAITING);
        std::thread::Builder::new()
            .spawn(move || inputs.iter().try_for_each(|bytes| writer.write_all(&bytes)))?;

        Ok(Self {
            output,
            input,
            #[cfg(unix)]
            terminal: None,
        })
    }
}

#[cfg(unix)]
fn keep_apart(command: &mut Command) {
    std::os::unix::process::CommandExt::process_group(command, 0);
}

/// With our console, it could draw on the builder's screen.
#[cfg(windows)]
fn keep_apart(command: &mut Command) {
    const CREATE_NO_WINDOW: u32 = 0x0800_0000;

    std::os::windows::process::CommandExt::creation_flags(command, CREATE_NO_WINDOW);
}

fn keep_output(mut reader: impl Read, kept: &Weak<Mutex<Output>>) {
    let mut chunk = vec![0; 64 << 10];

    loop {
        let outcome = reader.read(&mut chunk);
        let Some(output) = kept.upgrade() else { return };
        let mut output = locked(&output);

        match outcome {
            Ok(count @ 1..) => output.bytes.extend_from_slice(&chunk[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            // A pseudo-terminal ends with an error.
            Ok(0) | Err(_) => return output.has_ended = true,
        }

        if output.bytes.len() > 2 * MOST_BYTES_KEPT {
            let dropped = output.bytes.len() - MOST_BYTES_KEPT;
            output.bytes.drain(..dropped);
            output.has_gap = true;
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn pipes_carry_input_and_both_outputs() {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", "read word; echo out $word; echo err >&2"]);

        let (host, mut child) = Host::on_pipes(command).unwrap();
        assert!(host.send(b"in\n".to_vec()) && !host.has_terminal());
        assert!(child.wait().unwrap().success());

        while !locked(&host.output).has_ended {
            std::thread::yield_now();
        }
        assert_eq!(host.take_output().bytes, b"out in\nerr\n");
    }
}
