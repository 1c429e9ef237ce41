//! The one table of keys. Dispatch, the footer and the help all read it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// Where a key applies. The state lists the contexts that are in force, the most specific first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    Anywhere,
    Busy,
    Navigation,
    Editing,
    Minting,
    Files,
    Bucket,
    Scopes,
    Actions,
    Paths,
    Lifetime,
    Preview,
    PathEditor,
    Picker,
    BucketPicker,
    Form,
    Trial,
    Chooser,
    Browser,
    BrowserFilter,
    Question,
    Unsaved,
    Reader,
    Report,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Interrupt,
    Suspend,
    Repaint,
    Quit,
    Help,
    GoToPanel,
    NextPanel,
    FlipPreview,
    /// The key gives the direction.
    Move,
    Toggle,
    Confirm,
    Back,
    SwitchMode,
    ToggleCategory,
    NextJurisdiction,
    AddPrefix,
    AddObject,
    Delete,
    Fix,
    Undo,
    Redo,
    Describe,
    Variables,
    Browse,
    Copy,
    Reveal,
    Try,
    Verify,
    SwitchRoute,
    Connect,
    Profiles,
    Save,
    SaveAs,
    Library,
    History,
    Import,
    New,
    PrintOnExit,
    WriteFile,
    Filter,
    UpAFolder,
    VerifyWriting,
    Yes,
    No,
}

#[derive(Debug)]
pub(super) struct Binding {
    pub context: Context,
    /// Separated by spaces. Those after a `|` work but are not shown.
    keys: &'static str,
    pub command: Command,
    /// The footer drops the lowest first, and never shows 0.
    pub priority: u8,
    pub hint: &'static str,
    /// Empty for a key that only the footer explains.
    pub help: &'static str,
}

macro_rules! table {
    ($($context:ident { $($keys:literal $command:ident $priority:literal $hint:literal $help:literal)* })*) => {
        &[$($(Binding {
            context: Context::$context,
            keys: $keys,
            command: Command::$command,
            priority: $priority,
            hint: $hint,
            help: $help,
        },)*)*]
    };
}

pub(super) const BINDINGS: &[Binding] = table! {
    Busy {
        "esc" Back 9 "cancel" ""
    }
    Bucket {
        "enter" Confirm 8 "pick" ""
        "space" NextJurisdiction 3 "jurisdiction" ""
    }
    Scopes {
        "space | enter" Toggle 8 "choose" ""
        "m" SwitchMode 8 "actions" ""
    }
    Actions {
        "space | enter" Toggle 8 "toggle" ""
        "a" ToggleCategory 6 "category" ""
        "m" SwitchMode 6 "scopes" ""
    }
    Paths {
        "p" AddPrefix 8 "prefix" ""
        "o" AddObject 8 "object" ""
        "enter" Confirm 4 "edit" ""
        "d | delete" Delete 6 "delete" ""
        "b" Browse 5 "browse" ""
    }
    Lifetime {
        "← →" Move 8 "presets" ""
        "enter" Confirm 8 "type" ""
    }
    Preview {
        "← →" Move 8 "tab" ""
        "↑ ↓" Move 3 "scroll" ""
        "r" Reveal 5 "reveal" ""
        "v | esc" FlipPreview 7 "form" ""
    }
    Editing {
        "p" AddPrefix 4 "prefix" "add a prefix"
        "o" AddObject 2 "object" "add an object"
        "d | delete" Delete 0 "" "delete the selected path"
        "b" Browse 0 "" "browse the bucket"
        "m" SwitchMode 0 "" "scope or single actions"
        "a" ToggleCategory 0 "" "a whole category"
        "J" NextJurisdiction 0 "" "next jurisdiction"
        "$" Variables 4 "variables" "fill ${variables}"
        "e" Describe 0 "" "edit the description"
        "f" Fix 7 "fix" "fix a warning"
        "u" Undo 2 "undo" "undo"
        "U | ctrl-r" Redo 0 "" "redo"
    }
    Minting {
        "c" Copy 8 "copy" "copy, print or write"
        "r" Reveal 0 "" "mint and show secrets"
        "t" Try 1 "try" "try a request"
        "V" Verify 1 "verify" "verify on the endpoint"
        "A" SwitchRoute 0 "" "mint locally or by API"
        "C" Connect 0 "" "connect a parent token"
        "P" Profiles 0 "" "switch profile"
    }
    Files {
        "s | ctrl-s" Save 7 "save" "save"
        "S" SaveAs 0 "" "save as"
        "L" Library 5 "load" "load from the library"
        "H" History 0 "" "reopen a past mint"
        "i" Import 0 "" "import a session token"
        "N" New 0 "" "new policy"
    }
    Navigation {
        "1 2 3 4 5" GoToPanel 0 "" "go to a panel"
        "tab | shift-tab" NextPanel 6 "next" "next panel"
        "← ↓ ↑ → h j k l | pageup pagedown home end" Move 0 "" "move within a panel"
        "space" Toggle 0 "" "toggle"
        "enter" Confirm 0 "" "edit or confirm"
        "esc" Back 0 "" "back out"
        "v" FlipPreview 8 "preview" "flip to the preview"
        "?" Help 9 "help" "this help"
        "q" Quit 9 "quit" "quit"
    }
    PathEditor {
        "enter" Confirm 9 "done" ""
        "tab | shift-tab" Toggle 5 "prefix or object" ""
        "esc" Back 9 "cancel" ""
    }
    BucketPicker {
        "tab" NextJurisdiction 5 "jurisdiction" ""
    }
    Picker {
        "↑ ↓ | pageup pagedown ctrl-p ctrl-n" Move 4 "move" ""
        "enter" Confirm 9 "choose" ""
        "esc" Back 9 "cancel" ""
    }
    Trial {
        "↑ ↓" Move 8 "action" ""
        "tab | shift-tab" NextPanel 4 "next field" ""
        "esc | enter" Back 9 "close" ""
    }
    Form {
        "tab | shift-tab ↑ ↓" NextPanel 4 "next field" ""
        "enter" Confirm 9 "confirm" ""
        "esc" Back 9 "cancel" ""
    }
    Chooser {
        "↑ ↓ | k j pageup pagedown home end" Move 2 "move" ""
        "enter" Confirm 9 "mint and copy" ""
        "p" PrintOnExit 7 "print on exit" ""
        "w" WriteFile 7 "write a file" ""
        "esc | q" Back 8 "cancel" ""
    }
    BrowserFilter {
        "↑ ↓ | pageup pagedown" Move 4 "move" ""
        "enter" Filter 9 "keep filter" ""
        "esc" Back 9 "clear" ""
    }
    Browser {
        "↑ ↓ | k j pageup pagedown home end" Move 2 "move" ""
        "space | a p o" Toggle 9 "add to policy" ""
        "enter | → l" Confirm 7 "open" ""
        "← | h backspace" UpAFolder 6 "up" ""
        "/" Filter 7 "filter" ""
        "esc | q" Back 8 "close" ""
    }
    Unsaved {
        "s" Save 9 "save" ""
    }
    Question {
        "y" Yes 9 "yes" ""
        "n" No 9 "no" ""
        "← → | h l tab" Move 3 "move" ""
        "enter" Confirm 4 "choose" ""
        "esc" Back 8 "back" ""
    }
    Report {
        "V" Verify 5 "again" ""
        "w" VerifyWriting 7 "write and remove a test key" ""
    }
    Reader {
        "↑ ↓ | k j pageup pagedown home end" Move 4 "scroll" ""
        "esc | enter q ?" Back 9 "close" ""
    }
    Anywhere {
        "ctrl-c" Interrupt 0 "" "quit at once"
        "ctrl-z" Suspend 0 "" "suspend"
        "ctrl-l" Repaint 0 "" ""
    }
};

impl Binding {
    fn shown_keys(&self) -> impl Iterator<Item = &'static str> {
        self.keys.split(' ').take_while(|&key| key != "|")
    }

    pub fn label(&self) -> String {
        self.shown_keys().collect::<String>().replace("→h", "→ h").replace("12345", "1-5")
    }

    /// What a click on the hint presses.
    pub fn first_key(&self) -> &'static str {
        self.shown_keys().next().unwrap_or_default()
    }
}

/// The bindings in force, in the order in which they are tried.
pub(super) fn active(contexts: &[Context]) -> impl Iterator<Item = &'static Binding> {
    contexts.iter().flat_map(|&context| BINDINGS.iter().filter(move |binding| binding.context == context))
}

pub(super) fn command_for(contexts: &[Context], key: &str) -> Option<Command> {
    let matches = |binding: &&Binding| key != "|" && binding.keys.split(' ').any(|bound| bound == key);
    active(contexts).find(matches).map(|binding| binding.command)
}

/// The key that the main screen has for a command, for messages that name it.
pub(super) fn key_for(command: Command) -> &'static str {
    let documented = BINDINGS.iter().find(|binding| binding.command == command && !binding.help.is_empty());
    documented.map_or("", Binding::first_key)
}

/// The key as the table spells it.
pub(super) fn name_of(key: KeyEvent) -> String {
    let name = match key.code {
        // A terminal that turns Enter into a line feed sends this.
        KeyCode::Char('j') if key.modifiers == KeyModifiers::CONTROL => "enter",
        KeyCode::Char(c) if key.modifiers.contains(KeyModifiers::CONTROL) => return format!("ctrl-{c}"),
        KeyCode::Char(' ') => "space",
        // Typed arrows are text, not the keys that the table writes that way.
        KeyCode::Char(c) if c.is_ascii() && !key.modifiers.contains(KeyModifiers::ALT) => {
            return c.to_string();
        }
        KeyCode::Enter => "enter",
        KeyCode::Esc => "esc",
        KeyCode::Tab => "tab",
        KeyCode::BackTab => "shift-tab",
        KeyCode::Backspace => "backspace",
        KeyCode::Delete => "delete",
        KeyCode::Left => "←",
        KeyCode::Right => "→",
        KeyCode::Up => "↑",
        KeyCode::Down => "↓",
        KeyCode::PageUp => "pageup",
        KeyCode::PageDown => "pagedown",
        KeyCode::Home => "home",
        KeyCode::End => "end",
        _ => "",
    };
    name.to_owned()
}

/// How far a key moves, across and down.
pub(super) fn direction(key: &str) -> (isize, isize) {
    match key {
        "←" | "h" => (-1, 0),
        "→" | "l" => (1, 0),
        "↑" | "k" | "ctrl-p" | "shift-tab" => (0, -1),
        "pageup" => (0, -10),
        "pagedown" => (0, 10),
        "home" => (0, isize::MIN),
        "end" => (0, isize::MAX),
        _ => (0, 1),
    }
}
