//! Any text as a file of keys, the parent's or those of `serve`: no panic, and each value comes from its line.
#![no_main]

// It is no part of the library, so the file is built in here.
#[allow(dead_code, reason = "the program uses the rest")]
#[path = "../../src/app/parent/key_file/syntax.rs"]
mod syntax;

mod secret {
    pub type Secret = String;
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let lines: Vec<&str> = text.split('\n').collect();

    for assignment in syntax::parse(text).into_iter().flat_map(|section| section.assignments) {
        assert!(lines[assignment.line - 1].to_ascii_uppercase().contains(&assignment.name));
        assert!(assignment.value.into_iter().all(|value| text.contains(&value)));
    }
});
