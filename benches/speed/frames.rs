//! From a key written to the terminal until the last byte of the frame is read back.

use super::mock::{Mock, Reply};
use super::{POLICY, binary, environment, percentile};
use portable_pty::{Child, CommandBuilder, PtySize};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

const KEYS_LISTED: usize = 100_000;
const SAMPLES: usize = 400;
/// Every frame ends by showing or hiding the cursor.
const FRAME_END: &[u8] = b"\x1b[?25";

struct Builder {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    screen: vt100::Parser,
}

impl Builder {
    fn open(home: &Path, endpoint: &str, (cols, rows): (u16, u16)) -> Self {
        let pair =
            portable_pty::native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(binary());
        command.args(["edit", "many.toml"]);
        command.env_clear();
        environment(home)
            .into_iter()
            .chain([("R2_ENDPOINT", endpoint.to_owned())])
            .for_each(|(name, value)| command.env(name, value));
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

    /// The keys go by their codes, since plain ones sent at once would be a paste.
    fn reach(&mut self, keys: &str, is_there: impl Fn(&str) -> bool) {
        keys.chars().for_each(|key| write!(self.keyboard, "\x1b[{}u", u32::from(key)).unwrap());
        while !is_there(&self.screen.screen().contents()) {
            let frame = self.read_frame();
            self.screen.process(&frame);
        }
    }

    fn measure(&mut self, name: &str, keys: &[&str]) {
        self.settle(Duration::from_millis(200));

        let mut times = Vec::new();
        for key in keys.iter().cycle().take(SAMPLES) {
            let start = Instant::now();
            self.keyboard.write_all(key.as_bytes()).unwrap();
            let frame = self.read_frame();
            times.push(start.elapsed());
            self.screen.process(&frame);
            // A typist's pause.
            self.settle(Duration::from_millis(10));
        }
        println!(
            "  {name}: median {:.2?}, 95th percentile {:.2?}",
            percentile(times.clone(), 50),
            percentile(times, 95)
        );
    }
}

pub fn key_to_frame(home: &Path) {
    let paths: Vec<String> = (0..500).map(|number| format!("customers/{number:04}/files/")).collect();
    std::fs::write(home.join("many.toml"), POLICY.replace("['users/${user}/']", &format!("{paths:?}")))
        .unwrap();
    for size in [(120, 36), (200, 50)] {
        println!("  at {}x{}", size.0, size.1);
        at_size(home, size);
    }
}

fn at_size(home: &Path, size: (u16, u16)) {
    let pages = AtomicUsize::new(0);
    let server = Mock::start(move |request| {
        // What a path matches.
        if request.query("max-keys").is_some() {
            return Reply::new(200, "<ListBucketResult></ListBucketResult>");
        }

        let first = pages.fetch_add(1, Ordering::Relaxed) * 1000;
        let keys: String = (first..first + 1000)
            .map(|key| format!("<Contents><Key>photo-{key:06}.jpg</Key><Size>1</Size></Contents>"))
            .collect();
        let more = format!(
            "<IsTruncated>{}</IsTruncated><NextContinuationToken>{first}</NextContinuationToken>",
            first + 1000 < KEYS_LISTED
        );
        Reply::new(200, format!("<ListBucketResult>{keys}{more}</ListBucketResult>"))
    });
    let start = Instant::now();
    let mut builder = Builder::open(home, &server.url, size);
    builder.reach("", |screen| screen.contains("Preview"));
    println!("  start to first frame, 500 paths, once: {:.2?}", start.elapsed());

    let typing = ["9", "1", "\x7f", "\x7f"];
    builder.reach("pnew", |screen| screen.contains("prefix  new"));
    builder.measure("500 paths, typing a path, JWT tab", &typing);
    builder.reach("\r5lpnext", |screen| screen.contains("prefix  next"));
    builder.measure("500 paths, typing a path, TOML tab", &typing);
    builder.reach("\r5hb", |screen| screen.contains("100000 items") && !screen.contains("listing"));
    builder.measure("100,000 keys and 500 paths, moving", &["j"]);
    builder.reach("/", |screen| screen.contains("keep filter"));
    builder.measure("100,000 keys and 500 paths, filtering", &typing);

    // Discarded, so that the next builder is not offered it.
    builder.reach("\x1b\x1bq", |screen| screen.contains("discard"));
    builder.keyboard.write_all(b"d").unwrap();
    builder.child.wait().unwrap();
}
