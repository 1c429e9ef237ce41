//! Inputs past each limit, for the test of their memory and the benchmark of their time.

pub struct Oversize {
    pub what: &'static str,
    /// The content of the file `input`.
    pub input: String,
    /// A shell line.
    pub line: &'static str,
    pub cause: &'static str,
}

/// 300 MB of address space, in KiB.
pub const CAP: &str = "ulimit -v 292968";

fn policy(prefixes: impl Iterator<Item = String>) -> String {
    let list: Vec<String> = prefixes.map(|prefix| format!("'{prefix}'")).collect();
    format!("bucket = 'logs'\nscope = 'object-read-only'\nprefixes = [{}]", list.join(","))
}

fn lines(count: usize, line: fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

pub fn cases() -> Vec<Oversize> {
    let case = |what, input, line, cause| Oversize { what, input, line, cause };
    let filled = || policy((0..110_000).map(|_| "${x}/".into()));
    let variables = || policy((0..60_000).map(|number| format!("${{v{number}}}/")));
    let doubling = lines(60, |number| format!("V{}=${{V{number}}}${{V{number}}}\n", number + 1));

    vec![
        case("an endless policy", String::new(), "r2mint mint - < /dev/zero", "1 MiB"),
        case(
            "110,000 paths filled with 1,000 bytes",
            filled(),
            "r2mint mint ./input --var x=$(printf %01000d 0)",
            "4 MiB",
        ),
        case(
            "the same in can",
            filled(),
            "r2mint can ./input GetObject a --var x=$(printf %01000d 0)",
            "4 MiB",
        ),
        case(
            "110,000 paths for rows",
            filled(),
            "printf 'x\\n1\\n' | r2mint mint ./input --each -",
            "64 KiB",
        ),
        case("60,000 variables for rows", variables(), "echo v0 | r2mint mint ./input --each -", "64 KiB"),
        case(
            "250,000 paths, each with an error",
            policy((0..250_000).map(|_| "/".into())),
            "r2mint mint ./input",
            "leading-slash",
        ),
        case(
            "200,000 paths, each with a warning",
            policy((0..200_000).map(|_| "a/".into())),
            "r2mint mint ./input",
            "64 KiB",
        ),
        case(
            "500,000 bad actions",
            format!("actions = [{}]", "1,".repeat(500_000)),
            "r2mint mint ./input",
            "more",
        ),
        case(
            "100,000 unknown keys",
            format!("ttl=1\n{}", lines(100_000, |number| format!("k{number}=1\n"))),
            "r2mint mint ./input",
            "more",
        ),
        case(
            "100,000 tables",
            format!("ttl=1\n{}", lines(100_000, |number| format!("[k{number}]\n"))),
            "r2mint mint ./input",
            "more",
        ),
        case(
            "nested TOML",
            format!("a = {}", "[".repeat(1_000_000)),
            "r2mint mint ./input",
            "recursion depth",
        ),
        case(
            "an endless row",
            String::new(),
            "(echo user; yes | tr -d '\\n') | r2mint mint example:user-folder --each -",
            "1 MiB",
        ),
        case(
            "an endless quote",
            String::new(),
            "(echo user; echo '\"'; yes) | r2mint mint example:user-folder --each -",
            "1 MiB",
        ),
        case(
            "an endless JSON row",
            String::new(),
            "(echo '[['; yes 1,) | r2mint mint example:user-folder --each -",
            "1 MiB",
        ),
        case(
            "endless title lines",
            String::new(),
            "yes | r2mint mint example:user-folder --each -",
            "no column",
        ),
        case(
            "a million headings",
            "a,".repeat(500_000),
            "r2mint mint example:user-folder --each input",
            "no column",
        ),
        case("an endless token", String::new(), "yes and0L | r2mint inspect", "1 MiB"),
        case(
            "a token of 1 MB",
            format!("and0L2V5{}", "A".repeat(1_000_000)),
            "r2mint inspect < input",
            "64 KiB",
        ),
        case(
            "an endless key file",
            String::new(),
            "r2mint mint example:drop-box --env-file /dev/zero",
            "1 MiB",
        ),
        case(
            "a key file whose values double",
            format!("V0=aaaa\n{doubling}R2_ACCESS_KEY_ID=${{V60}}\nR2_SECRET_ACCESS_KEY=${{V60}}\n"),
            "r2mint mint example:drop-box --env-file input",
            "refers to too much",
        ),
        case(
            "a key file with 15,000 pairs",
            lines(15_000, |number| {
                format!("A{number}_ACCESS_KEY_ID={number}\nA{number}_SECRET_ACCESS_KEY={number}\n")
            }),
            "r2mint mint example:drop-box --env-file input",
            "A0_",
        ),
    ]
}
