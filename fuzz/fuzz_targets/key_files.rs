//! Any text as a file of keys, the parent's or those of `serve`: no panic, and each value comes from its line.
#![no_main]

// They are no part of the library, so the files are built in here.
#[path = "../../src/app/parent/key_file/assignment.rs"]
mod assignment;
#[allow(dead_code, reason = "the program uses the rest")]
#[path = "../../src/app/parent/key_file/section.rs"]
mod section;
#[path = "../../src/app/parent/key_file/syntax.rs"]
mod syntax;

mod secret {
    #[derive(Debug)]
    pub struct Secret(String);

    impl Secret {
        pub fn expose(&self) -> &str {
            &self.0
        }
    }

    impl From<&str> for Secret {
        fn from(text: &str) -> Self {
            Self(text.to_owned())
        }
    }
}

fn letters(text: &str) -> String {
    text.to_ascii_uppercase().chars().filter(char::is_ascii_alphanumeric).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let lines: Vec<&str> = text.split('\n').collect();

    let sections = syntax::parse(text);
    for (index, section) in sections.iter().enumerate() {
        assert!(section::outwards(&sections, index).count() <= 4 * (section::DEEPEST + 1) * section::DEEPEST);

        for assignment in &section.assignments {
            assert!(letters(lines[assignment.line - 1]).contains(&letters(&assignment.name)));
            assert!(text.contains(assignment.text()));
        }
    }
});
