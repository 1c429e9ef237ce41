//! One mint in each signer, with one short value and with many long ones. Each program times its own loop.

use super::binary;
use super::processes::{command, runs};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Stdio;

const JAVASCRIPT: &str = r#"import { mint } from "./SIGNER";
const { R2_ACCOUNT_ID, R2_PARENT_ACCESS_KEY_ID, R2_PARENT_SECRET_ACCESS_KEY } = process.env;
const parent = { accountId: R2_ACCOUNT_ID, accessKeyId: R2_PARENT_ACCESS_KEY_ID, secretAccessKey: R2_PARENT_SECRET_ACCESS_KEY };
const values = JSON.parse(process.argv[2]), start = performance.now();
let mints = 0;
for (; performance.now() - start < 1000; mints++) await mint(parent, values);
console.log(mints);"#;

const PYTHON: &str = r#"import json, os, sys, time
from signer import Parent, mint
parent = Parent(*(os.environ["R2_" + name] for name in ["ACCOUNT_ID", "PARENT_ACCESS_KEY_ID", "PARENT_SECRET_ACCESS_KEY"]))
values, start, mints = json.loads(sys.argv[1]), time.monotonic(), 0
while time.monotonic() - start < 1:
    mint(parent, values)
    mints += 1
print(mints)"#;

const GO: &str = r#"package main
import ("bench/signer"; "encoding/json"; "fmt"; "os"; "time")
func main() {
	parent := signer.Parent{AccountID: os.Getenv("R2_ACCOUNT_ID"), AccessKeyID: os.Getenv("R2_PARENT_ACCESS_KEY_ID"),
		SecretAccessKey: os.Getenv("R2_PARENT_SECRET_ACCESS_KEY")}
	var values map[string]string
	if err := json.Unmarshal([]byte(os.Args[1]), &values); err != nil { panic(err) }
	mints := 0
	for start := time.Now(); time.Since(start) < time.Second; mints++ {
		if _, err := signer.Mint(parent, values, time.Now()); err != nil { panic(err) }
	}
	fmt.Println(mints)
}"#;

/// Each signer's file, and the command that prints its mints in a second.
const SIGNERS: [(&str, &str, &[&str]); 4] = [
    ("signer.mjs", "node", &["node.mjs"]),
    ("signer.ts", "bun", &["bun.mjs"]),
    ("signer.py", "python3", &["drive.py"]),
    ("signer/signer.go", "go", &["run", "."]),
];

pub fn each_language(home: &Path) {
    std::fs::create_dir(home.join("signer")).unwrap();
    for (name, text) in [
        ("node.mjs", JAVASCRIPT.replace("SIGNER", "signer.mjs").as_str()),
        ("bun.mjs", &JAVASCRIPT.replace("SIGNER", "signer.ts")),
        ("drive.py", PYTHON),
        ("main.go", GO),
        ("go.mod", "module bench\n"),
    ] {
        std::fs::write(home.join(name), text).unwrap();
    }

    for (count, value) in
        [(1, "42".to_owned()), (6, "請求書-Übersicht".repeat(10)), (60, "請求書-Übersicht".repeat(10))]
    {
        println!("  {count} values of {} bytes", value.len());
        let values = BTreeMap::from_iter((0..count).map(|number| (format!("v{number}"), &value)));
        let prefixes = Vec::from_iter(values.keys().map(|name| format!("{name}/${{{name}}}/")));
        let policy = format!("bucket = 'uploads'\nactions = ['PutObject']\nprefixes = {prefixes:?}");
        std::fs::write(home.join("wide.toml"), policy).unwrap();

        for (file, program, arguments) in SIGNERS {
            let mut write = command(home, &binary(), &["signer", "wide.toml", "-o", file]);
            write.stderr(Stdio::null());
            runs(write)();

            let mut drive = command(home, program, arguments);
            let output =
                drive.arg(serde_json::to_string(&values).unwrap()).stdout(Stdio::piped()).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let mints: f64 = String::from_utf8_lossy(&output.stdout).trim().parse().unwrap();
            println!("    {file} under {program}: {:.0} µs", 1e6 / mints);
        }
    }
}
