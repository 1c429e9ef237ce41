//! r2mint in a pseudo-terminal.

use super::{binary, environment, percentile};
use portable_pty::{Child, CommandBuilder, PtySize};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

const SAMPLES: usize = 400;
const TYPISTS_PAUSE: Duration = Duration::from_millis(10);

/// Every frame ends by showing or hiding the cursor.
const FRAME_END: &[u8] = b"\x1b[?25";

pub struct Terminal {
    pub child: Box<dyn Child + Send + Sync>,
    pub keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    screen: vt100::Parser,
}

impl Terminal {
    pub fn open(home: &Path, arguments: &[&str], endpoint: &str, (cols, rows): (u16, u16)) -> Self {
        let pair =
            portable_pty::native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(binary());
        command.args(arguments);
        command.env_clear();
        environment(home).into_iter().for_each(|(name, value)| command.env(name, value));
        command.env("R2_ENDPOINT", endpoint);
        if endpoint.starts_with("https") {
            command.env("AWS_CA_BUNDLE", "cert.pem");
        }
        command.cwd(home);

        let (mut terminal, (sender, output)) = (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut chunk = [0; 1 << 16];
            while let Ok(count @ 1..) = terminal.read(&mut chunk) {
                let _ = sender.send(chunk[..count].to_vec());
            }
        });
        Self {
            child: pair.slave.spawn_command(command).unwrap(),
            keyboard: pair.master.take_writer().unwrap(),
            output,
            screen: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
        }
    }

    fn read_frame(&mut self) -> Vec<u8> {
        let mut frame = Vec::new();
        while !frame.windows(FRAME_END.len()).any(|part| part == FRAME_END) {
            frame.extend(
                self.output
                    .recv_timeout(Duration::from_secs(30))
                    .unwrap_or_else(|_| panic!("no frame after:\n{}", self.screen.screen().contents())),
            );
        }
        frame
    }

    /// Reads on until the builder has been silent, so that no earlier frame is taken for the next key's.
    fn settle(&mut self, silence: Duration) {
        while let Ok(bytes) = self.output.recv_timeout(silence) {
            self.screen.process(&bytes);
        }
    }

    /// A report of focus follows each key, since plain ones sent at once would be a paste.
    pub fn reach(&mut self, keys: &str, is_there: impl Fn(&str) -> bool) {
        let keys: String = keys
            .chars()
            .map(|key| if key == '\x1b' { "\x1b[27u".into() } else { format!("{key}\x1b[I") })
            .collect();
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        while !is_there(&self.screen.screen().contents()) {
            let frame = self.read_frame();
            self.screen.process(&frame);
        }
    }

    pub fn measure(&mut self, name: &str, keys: &[&str]) {
        self.measure_with_pause(name, keys, SAMPLES, TYPISTS_PAUSE);
    }

    /// The pause lets the work that a key has started end before the next.
    pub fn measure_with_pause(&mut self, name: &str, keys: &[&str], samples: usize, pause: Duration) {
        self.settle(Duration::from_millis(200));

        let mut times = Vec::new();
        for key in keys.iter().cycle().take(samples) {
            let start = Instant::now();
            self.keyboard.write_all(key.as_bytes()).unwrap();
            let frame = self.read_frame();
            times.push(start.elapsed());
            self.screen.process(&frame);
            self.settle(pause);
        }
        report(name, times);
    }

    /// Frames also come unasked here, so the key's own is known by what it says: that the key does nothing.
    pub fn measure_among_other_frames(&mut self, name: &str) {
        let mut times = Vec::new();

        for key in ["n", "y"].into_iter().cycle().take(SAMPLES) {
            let (start, answer) = (Instant::now(), format!("{key} does nothing here"));
            self.keyboard.write_all(key.as_bytes()).unwrap();

            let mut time = Duration::ZERO;
            while !self.screen.screen().contents().contains(&answer) {
                let frame = self.read_frame();
                time = start.elapsed();
                self.screen.process(&frame);
            }
            times.push(time);
            self.settle(Duration::from_millis(10));
        }

        report(name, times);
    }

    /// Reads all that it writes, as a terminal must, and keeps none of it.
    pub fn wait_for_end(mut self) {
        self.output.iter().for_each(drop);
        assert!(self.child.wait().unwrap().success());
    }
}

fn report(name: &str, times: Vec<Duration>) {
    println!(
        "  {name}: median {:.2?}, 95th percentile {:.2?}",
        percentile(times.clone(), 50),
        percentile(times, 95)
    );
}
