//! The one table of the builder's commands. A panel's or a dialog's own keys stand in its own file.

use super::key::Key::{self, *};
use super::key::{Binding, SPACE, bind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    AddPrefix,
    AddObject,
    DeletePath,
    WholeBucket,
    Browse,
    SwitchMode,
    ToggleCategory,
    NextJurisdiction,
    Variables,
    Describe,
    Fix,
    Undo,
    Redo,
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
    GoToPanel,
    NextPanel,
    /// Stands for keys whose meaning each panel decides.
    InPanel,
    Back,
    FlipPreview,
    Help,
    Quit,
    Interrupt,
    Suspend,
    Repaint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Edit,
    Mint,
    Files,
    Move,
    /// These also work in every dialog.
    Anywhere,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub group: Group,
    pub name: &'static str,
    pub binding: Binding<Command>,
}

const fn entry(group: Group, name: &'static str, binding: Binding<Command>) -> Entry {
    Entry { group, name, binding }
}

const PANEL_NUMBERS: &[Key] = &[Char('1'), Char('2'), Char('3'), Char('4'), Char('5')];
const MOVES: &[Key] = &[Left, Down, Up, Right, Char('h'), Char('j'), Char('k'), Char('l')];

pub(crate) const TABLE: &[Entry] = {
    use Command::*;
    use Group::*;
    &[
        entry(Edit, "add a prefix", bind(&[Char('p')], AddPrefix).hint(4, "prefix")),
        entry(Edit, "add an object", bind(&[Char('o')], AddObject).hint(2, "object")),
        entry(Edit, "delete the selected path", bind(&[Char('d')], DeletePath).or(&[Delete])),
        entry(Edit, "the whole bucket", bind(&[Char('W')], WholeBucket)),
        entry(Edit, "browse the bucket", bind(&[Char('b')], Browse)),
        entry(Edit, "scope or single actions", bind(&[Char('m')], SwitchMode)),
        entry(Edit, "a whole category", bind(&[Char('a')], ToggleCategory)),
        entry(Edit, "next jurisdiction", bind(&[Char('J')], NextJurisdiction)),
        entry(Edit, "fill ${variables}", bind(&[Char('$')], Variables).hint(4, "variables")),
        entry(Edit, "edit the description", bind(&[Char('e')], Describe)),
        entry(Edit, "fix a warning", bind(&[Char('f')], Fix).hint(7, "fix")),
        entry(Edit, "undo", bind(&[Char('u')], Undo).hint(2, "undo")),
        entry(Edit, "redo", bind(&[Char('U')], Redo).or(&[Ctrl('r')])),
        entry(Mint, "copy, print or write", bind(&[Char('c')], Copy).hint(8, "copy")),
        entry(Mint, "mint and show secrets", bind(&[Char('r')], Reveal)),
        entry(Mint, "try a request", bind(&[Char('t')], Try).hint(1, "try")),
        entry(Mint, "verify on the endpoint", bind(&[Char('V')], Verify).hint(1, "verify")),
        entry(Mint, "mint locally or by API", bind(&[Char('A')], SwitchRoute)),
        entry(Mint, "connect a parent token", bind(&[Char('C')], Connect)),
        entry(Mint, "switch profile", bind(&[Char('P')], Profiles)),
        entry(Files, "save", bind(&[Char('s')], Save).or(&[Ctrl('s')]).hint(7, "save")),
        entry(Files, "save as", bind(&[Char('S')], SaveAs)),
        entry(Files, "load from the library", bind(&[Char('L')], Library).hint(5, "load")),
        entry(Files, "reopen a past mint", bind(&[Char('H')], History)),
        entry(Files, "import a session token", bind(&[Char('i')], Import)),
        entry(Files, "new policy", bind(&[Char('N')], New)),
        entry(Move, "go to a panel", bind(PANEL_NUMBERS, GoToPanel)),
        entry(Move, "next panel", bind(&[Tab], NextPanel).or(&[BackTab]).hint(6, "next")),
        entry(Move, "move within a panel", bind(MOVES, InPanel).or(&[PageUp, PageDown, Home, End])),
        entry(Move, "toggle", bind(&[SPACE], InPanel)),
        entry(Move, "edit or confirm", bind(&[Enter], InPanel)),
        entry(Move, "back out", bind(&[Esc], Back)),
        entry(Move, "flip to the preview", bind(&[Char('v')], FlipPreview).hint(8, "preview")),
        entry(Move, "this help", bind(&[Char('?')], Help).hint(9, "help")),
        entry(Move, "quit", bind(&[Char('q')], Quit).hint(9, "quit")),
        entry(Anywhere, "quit at once", bind(&[Ctrl('c')], Interrupt)),
        entry(Anywhere, "suspend", bind(&[Ctrl('z')], Suspend)),
        entry(Anywhere, "", bind(&[Ctrl('l')], Repaint)),
    ]
};

pub(crate) fn find(key: Key) -> Option<&'static Entry> {
    TABLE.iter().find(|entry| entry.binding.takes(key))
}

impl Command {
    /// For a message or a hint that names it.
    pub fn key(self) -> String {
        let entry = TABLE.iter().find(|entry| entry.binding.command == self);
        entry.map(|entry| entry.binding.label()).unwrap_or_default()
    }
}
