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
    PickBucket,
    PickLifetime,
    Variables,
    Describe,
    Editor,
    Fix,
    Undo,
    Redo,
    Copy,
    CopyNote,
    CopyLink,
    Signer,
    Reveal,
    Try,
    RunJob,
    Tighten,
    Verify,
    SwitchRoute,
    Connect,
    Profiles,
    Revoke,
    Rotate,
    Save,
    SaveAs,
    Compare,
    Library,
    WhoCan,
    Trash,
    History,
    Import,
    New,
    Start,
    GoToPanel,
    NextPanel,
    /// Stands for keys whose meaning each panel decides.
    InPanel,
    Back,
    FlipPreview,
    Zoom,
    Palette,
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
    pub is_in_help: bool,
    pub is_in_palette: bool,
}

const fn entry(group: Group, name: &'static str, binding: Binding<Command>) -> Entry {
    Entry { group, name, binding, is_in_help: !binding.keys.is_empty(), is_in_palette: true }
}

impl Entry {
    /// The help has to fit on one screen.
    const fn not_in_help(self) -> Self {
        Self { is_in_help: false, ..self }
    }

    /// For keys that mean nothing by name.
    const fn not_in_palette(self) -> Self {
        Self { is_in_palette: false, ..self }
    }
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
        entry(Edit, "toggle a category of actions", bind(&[Char('a')], ToggleCategory)).not_in_help(),
        entry(Edit, "pick a bucket", bind(&[], PickBucket)),
        entry(Edit, "set the lifetime (TTL)", bind(&[], PickLifetime)),
        entry(Edit, "next jurisdiction", bind(&[Char('J')], NextJurisdiction)).not_in_help(),
        entry(Edit, "fill ${variables}", bind(&[Char('$')], Variables).hint(4, "variables")),
        entry(Edit, "edit the description", bind(&[Char('e')], Describe)),
        entry(Edit, "edit as text, in $EDITOR", bind(&[Char('E')], Editor)),
        entry(Edit, "fix a finding", bind(&[Char('f')], Fix).hint(7, "fix")),
        entry(Edit, "tighten to what was used", bind(&[Char('T')], Tighten).hint(5, "tighten")).not_in_help(),
        entry(Edit, "undo, which U redoes", bind(&[Char('u')], Undo).hint(2, "undo")),
        entry(Edit, "redo", bind(&[Char('U')], Redo).or(&[Ctrl('r')])).not_in_help(),
        entry(Mint, "copy, print or write", bind(&[Char('c')], Copy).hint(8, "copy")),
        entry(Mint, "copy a note for a person", bind(&[], CopyNote)),
        entry(Mint, "copy a presigned link", bind(&[], CopyLink)),
        entry(Mint, "mint and show secrets", bind(&[Char('r')], Reveal)),
        entry(Mint, "try a request", bind(&[Char('t')], Try).hint(1, "try")),
        entry(Mint, "run a command under it", bind(&[Char('!')], RunJob).hint(8, "run")),
        entry(Mint, "verify on the endpoint", bind(&[Char('V')], Verify).hint(1, "verify")),
        entry(Mint, "mint locally or by API", bind(&[Char('A')], SwitchRoute)),
        entry(Mint, "connect a parent token", bind(&[Char('C')], Connect)),
        entry(Mint, "switch profile", bind(&[Char('P')], Profiles)),
        entry(Mint, "revoke what has leaked", bind(&[], Revoke)),
        entry(Mint, "rotate a parent", bind(&[], Rotate)),
        entry(Files, "save (S: under a new name)", bind(&[Char('s')], Save).or(&[Ctrl('s')]).hint(7, "save")),
        entry(Files, "save as", bind(&[Char('S')], SaveAs)).not_in_help(),
        entry(Files, "compare (diff), or revert", bind(&[Char('D')], Compare).hint(3, "compare")),
        entry(Files, "generate a signer", bind(&[Char('g')], Signer)),
        entry(Files, "library of policies", bind(&[Char('L')], Library).hint(5, "library")),
        entry(Files, "who can delete, write or read a key", bind(&[], WhoCan)),
        entry(Files, "the trash", bind(&[], Trash)),
        entry(Files, "who holds what (history)", bind(&[Char('H')], History)),
        entry(Files, "read a token, error, policy", bind(&[Char('i')], Import)),
        entry(Files, "new policy", bind(&[Char('N')], New)),
        entry(Files, "the start screen", bind(&[Char('0')], Start)),
        entry(Move, "go to a panel", bind(PANEL_NUMBERS, GoToPanel)).not_in_palette(),
        entry(Move, "next panel", bind(&[Tab], NextPanel).or(&[BackTab]).hint(6, "next")).not_in_palette(),
        entry(Move, "move within a panel", bind(MOVES, InPanel).or(&[PageUp, PageDown, Home, End]))
            .not_in_palette(),
        entry(Move, "toggle", bind(&[SPACE], InPanel)).not_in_palette(),
        entry(Move, "edit or confirm", bind(&[Enter], InPanel)).not_in_palette(),
        entry(Move, "back out", bind(&[Esc], Back)).not_in_palette(),
        entry(Move, "flip to the preview", bind(&[Char('v')], FlipPreview).hint(8, "preview")),
        entry(Move, "zoom the panel", bind(&[Char('z')], Zoom).hint(1, "zoom")),
        entry(Move, "find a command", bind(&[Char(':')], Palette).hint(9, "commands")).not_in_palette(),
        entry(Move, "help on keys", bind(&[Char('?')], Help).hint(9, "help")).not_in_help(),
        entry(Move, "quit", bind(&[Char('q')], Quit).hint(9, "quit")),
        entry(Anywhere, "quit at once", bind(&[Ctrl('c')], Interrupt)),
        entry(Anywhere, "suspend", bind(&[Ctrl('z')], Suspend)).not_in_help(),
        entry(Anywhere, "repaint the screen", bind(&[Ctrl('l')], Repaint)).not_in_help(),
    ]
};

pub(crate) fn find(key: Key) -> Option<&'static Entry> {
    TABLE.iter().find(|entry| entry.binding.takes(key))
}

impl Command {
    /// Whether it acts on the policy, which must then be on the screen.
    pub fn needs_policy_in_sight(self) -> bool {
        use Command::*;
        let opens_a_dialog = matches!(self, Library | History | Import | Connect | Profiles | Palette | Help);
        !(opens_a_dialog
            || matches!(self, WhoCan | Trash | Revoke | Rotate | New | Quit | Interrupt | Suspend | Repaint))
    }

    /// What people also call it. The palette finds it by these, as by the words of its name.
    pub fn other_names(self) -> &'static str {
        use Command::*;
        match self {
            AddPrefix => "folder directory path",
            AddObject => "file key path",
            DeletePath => "remove",
            WholeBucket => "all everything",
            Browse => "explore tree ls",
            SwitchMode => "permissions rights operations",
            PickLifetime => "expiry expire duration time",
            NextJurisdiction => "region eu",
            Variables => "values vars",
            Editor => "vim nano toml source",
            Describe => "comment title",
            Tighten => "narrow shrink learn minimise",
            Copy => "export clipboard mint yank env",
            CopyNote => "share send contractor handover email",
            CopyLink => "share url download",
            Reveal => "reveal token",
            Try => "can test simulate",
            RunJob => "job exec shell learn",
            Verify => "test check prove",
            Connect => "login keys",
            Profiles => "account parent",
            Revoke => "leak stolen cancel",
            Rotate => "leak roll replace",
            Save => "write",
            Compare => "changes discard reload",
            Signer => "code typescript python golang",
            Library => "open list search rename",
            WhoCan => "which policies access audit",
            Trash => "restore undelete empty bin",
            History => "ledger audit holders live",
            Import => "inspect paste decode diagnose import",
            Start => "home tasks",
            Zoom => "maximise maximize fullscreen expand",
            Quit => "exit",
            FlipPreview => "jwt claims toml",
            ToggleCategory | PickBucket | Fix | Undo | Redo | SwitchRoute | SaveAs | New | Help => "",
            GoToPanel | NextPanel | InPanel | Back | Palette | Interrupt | Suspend | Repaint => "",
        }
    }

    /// For a message or a hint that names it.
    pub fn key(self) -> String {
        let entry = TABLE.iter().find(|entry| entry.binding.command == self);
        entry.map(|entry| entry.binding.label()).unwrap_or_default()
    }
}
