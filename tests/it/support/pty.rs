//! A program in a pseudo-terminal, with the screen that a user would see.

use super::{BINARY, Sandbox, eventually};
use base64::Engine;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};
use std::io::{Read, Write};
use std::sync::{Arc, Mutex};

pub const ENTER: &str = "\r";
/// In the form that cannot be taken for the start of the next key.
pub const ESC: &str = "\x1b[27u";
pub const DOWN: &str = "\x1b[B";
pub const RIGHT: &str = "\x1b[C";
pub const BACK_TAB: &str = "\x1b[Z";

struct Output {
    parser: vt100::Parser,
    raw: Vec<u8>,
    /// How much of `raw` is on the screen.
    shown: usize,
    has_ended: bool,
}

impl Output {
    /// As a terminal does, it holds a frame back until its end has come, so that no test reads half of one.
    fn take(&mut self, bytes: &[u8]) {
        const FRAME_START: &[u8] = b"\x1b[?2026h";
        const FRAME_END: &[u8] = b"\x1b[?2026l";

        self.raw.extend(bytes);
        let from = self.shown.saturating_sub(FRAME_START.len());
        let last = |mark: &[u8]| self.raw[from..].windows(mark.len()).rposition(|window| window == mark);
        let end = match last(FRAME_START) {
            Some(start) if Some(start) > last(FRAME_END) => (from + start).max(self.shown),
            _ => self.raw.len(),
        };
        self.parser.process(&self.raw[self.shown..end]);
        self.shown = end;
    }
}

pub struct Pty {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    output: Arc<Mutex<Output>>,
    keys_pressed: usize,
    _lease: Arc<super::sandbox::Lease>,
}

fn cells(count: u16) -> std::num::NonZeroU16 {
    count.try_into().unwrap()
}

impl Sandbox {
    /// The builder at 120x36, once it has drawn.
    pub fn builder(&self, line: &str) -> Pty {
        let pty = self.in_terminal(BINARY, &line.split_whitespace().collect::<Vec<_>>());
        pty.sees("1 Bucket");
        pty
    }

    /// Bare `r2mint`, once it has drawn.
    pub fn start_screen(&self) -> Pty {
        let pty = self.in_terminal(BINARY, &[]);
        pty.sees("Start from a task");
        pty
    }

    pub fn in_terminal(&self, program: &str, arguments: &[&str]) -> Pty {
        let pair = portable_pty::native_pty_system()
            .openpty(PtySize { rows: 36, cols: 120, ..PtySize::default() })
            .unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.env_clear();
        self.variables.iter().for_each(|(name, value)| command.env(name, value));
        command.cwd(&self.home);
        let child = pair.slave.spawn_command(command).unwrap();
        let output = Arc::new(Mutex::new(Output {
            parser: vt100::Parser::new(cells(36), cells(120), 0),
            raw: Vec::new(),
            shown: 0,
            has_ended: false,
        }));
        let (mut reader, shared) = (pair.master.try_clone_reader().unwrap(), Arc::clone(&output));
        std::thread::spawn(move || {
            let mut chunk = [0; 8192];
            while let Ok(count @ 1..) = reader.read(&mut chunk) {
                shared.lock().unwrap().take(&chunk[..count]);
            }
            shared.lock().unwrap().has_ended = true;
        });
        Pty {
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            output,
            keys_pressed: 0,
            _lease: Arc::clone(&self.lease),
        }
    }
}

impl Pty {
    /// In the builder, a report of focus follows each key, so that no timing makes them a paste. An arrow stands for its key.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.keys_pressed += if keys.contains('\x1b') { 1 } else { keys.chars().count() };
        if keys.contains('\x1b') || !self.inspect(vt100::Screen::alternate_screen) {
            return self.send(keys);
        }
        let bytes_of = |key: char| match key {
            '↑' => "\x1b[A".to_owned(),
            '↓' => DOWN.to_owned(),
            '→' => RIGHT.to_owned(),
            '←' => "\x1b[D".to_owned(),
            _ => format!("{key}\x1b[I"),
        };
        self.send(&keys.chars().map(bytes_of).collect::<String>())
    }

    /// Writes these very bytes.
    pub fn send(&mut self, bytes: &str) -> &mut Self {
        self.keyboard.write_all(bytes.as_bytes()).unwrap();
        self
    }

    /// Types a name, which does not count among the keys.
    pub fn name(&mut self, name: &str) -> &mut Self {
        self.press(name).keys_pressed -= name.chars().count();
        self
    }

    pub fn keys_pressed(&self) -> usize {
        self.keys_pressed
    }

    /// Runs a command of the palette, and waits until that has gone, since its rows could pass for what comes next.
    #[track_caller]
    pub fn command(&mut self, word: &str) -> &mut Self {
        self.press(":").name(word).sees("╭ Commands");
        self.press(ENTER).stops_seeing("╭ Commands");
        self
    }

    /// Moves down to that answer of a question, and gives it.
    #[track_caller]
    pub fn answer(&mut self, words: &str) -> &mut Self {
        let is_it = |line: &str| line.contains(&format!("  {words}")) || line.contains(&format!("› {words}"));
        let steps = self.finds(words, |screen| {
            let rows: Vec<&str> = screen.lines().collect();
            let last = rows.iter().rposition(|line| is_it(line))?;
            rows[..=last].iter().rev().position(|line| line.contains("│ › "))
        });
        self.enter(&"↓".repeat(steps))
    }

    /// Types, then presses Enter.
    pub fn enter(&mut self, keys: &str) -> &mut Self {
        self.press(keys).press(ENTER)
    }

    pub fn paste(&mut self, text: &str) -> &mut Self {
        self.send(&format!("\x1b[200~{text}\x1b[201~"))
    }

    #[track_caller]
    pub fn click(&mut self, words: &str) -> &mut Self {
        let (row, column) = self.finds(words, |screen| {
            let column_in = |line: &str| Some(line[..line.find(words)?].chars().count());
            screen.lines().enumerate().find_map(|(row, line)| Some((row, column_in(line)?)))
        });
        self.send(&format!("\x1b[<0;{0};{1}M\x1b[<0;{0};{1}m", column + 1, row + 1))
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.output.lock().unwrap().parser.screen_mut().set_size(cells(rows), cells(cols));
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    pub fn inspect<T>(&self, look: impl FnOnce(&vt100::Screen) -> T) -> T {
        look(self.output.lock().unwrap().parser.screen())
    }

    pub fn screen(&self) -> String {
        self.inspect(|screen| screen.rows(0, screen.size().1.get()).collect::<Vec<_>>().join("\n"))
    }

    /// Every byte that the program has written.
    pub fn raw(&self) -> String {
        String::from_utf8_lossy(&self.output.lock().unwrap().raw).into_owned()
    }

    /// What `look` makes of the first screen that it takes. A second reading could be of a later frame.
    #[track_caller]
    fn finds<T>(&self, words: &str, look: impl Fn(&str) -> Option<T>) -> T {
        let mut found = None;
        let has_come = eventually(|| {
            found = look(&self.screen());
            found.is_some()
        });
        assert!(has_come, "no {words:?} on the screen:\n{}", self.screen());
        found.unwrap()
    }

    #[track_caller]
    pub fn sees(&self, words: &str) {
        self.finds(words, |screen| screen.find(words));
    }

    #[track_caller]
    pub fn stops_seeing(&self, words: &str) {
        assert!(
            eventually(|| !self.screen().contains(words)),
            "{words:?} stays on the screen:\n{}",
            self.screen()
        );
    }

    /// The text of the `number`th OSC 52 sequence, counted from 1.
    #[track_caller]
    pub fn clipboard(&self, number: usize) -> String {
        let sent = || {
            Some(
                self.raw().split("\x1b]52;").nth(number)?.split_once('\x07')?.0.split_once(';')?.1.to_owned(),
            )
        };
        assert!(eventually(|| sent().is_some()), "nothing was sent to the terminal:\n{}", self.screen());
        String::from_utf8(base64::engine::general_purpose::STANDARD.decode(sent().unwrap()).unwrap()).unwrap()
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.pid());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    #[track_caller]
    pub fn exit_code(&mut self) -> u32 {
        let has_ended =
            eventually(|| self.child.try_wait().unwrap().is_some() && self.output.lock().unwrap().has_ended);
        assert!(has_ended, "it is still running:\n{}", self.screen());
        self.child.wait().unwrap().exit_code()
    }

    /// Whether the alternate screen, the mouse, bracketed paste and the cursor are as a shell expects them.
    pub fn is_restored(&self) -> bool {
        self.inspect(|screen| {
            let has_mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
            !(screen.alternate_screen() || screen.bracketed_paste() || screen.hide_cursor() || has_mouse)
        })
    }

    pub fn is_raw(&self) -> bool {
        !format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON")
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
