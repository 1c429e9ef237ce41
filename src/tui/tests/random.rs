//! Random keys, pastes, clicks and sizes never panic, and the preview is always what would be signed.

use super::screens::SCREENS;
use super::{Driver, NOW};
use crate::credential::{Token, system_time};
use crate::policy::Policy;
use crate::store::library::text_to_save;
use crate::tui::message::Message;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

fn events() -> impl Strategy<Value = Event> {
    use KeyCode::*;
    let letters: Vec<char> = "12345hjkl pppoodfuUmaJ$ebcrtVACPsSLHiNvqynw/?é写".chars().collect();
    let named = [
        Enter, Enter, Enter, Enter, Esc, Esc, Esc, Tab, BackTab, Backspace, Delete, Left, Right, Up, Down,
        Home, End, PageDown,
    ];
    let modifiers = select(vec![KeyModifiers::CONTROL, KeyModifiers::ALT]);
    let kinds = select(vec![
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::ScrollUp,
        MouseEventKind::ScrollDown,
    ]);
    prop_oneof![
        10 => select(letters.clone()).prop_map(|c| Event::Key(Char(c).into())),
        8 => select(named.to_vec()).prop_map(|code| Event::Key(code.into())),
        1 => (select(letters), modifiers).prop_map(|(c, held)| Event::Key(KeyEvent::new(Char(c), held))),
        2 => "(?s)(a/|[$][{]v[}]|\n|\r|\x1b|e\u{301}|👩\u{200d}💻|[*\" ]|.|x{90}){0,8}".prop_map(Event::Paste),
        2 => (kinds, 0..125_u16, 0..38_u16).prop_map(|(kind, column, row)| Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })),
        1 => prop_oneof![(1..140_u16, 1..40_u16), (75..125_u16, 22..32_u16)].prop_map(|(width, height)| Event::Resize(width, height)),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(0x5eed), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_builder_survives_anything_and_previews_what_it_signs(
        (_, example, keys) in select(SCREENS.to_vec()),
        events in proptest::collection::vec(events(), 50),
    ) {
        let (mut driver, mut size) = (Driver::open(example, false), (80, 24));
        driver.press(keys).copied.clear();
        for event in events {
            if let Event::Resize(width, height) = event {
                size = (width, height);
            }
            let (mut bursts, mut inputs) = (crate::tui::input::Bursts::default(), Vec::new());
            for piece in crate::tui::input::console::piece_of(event).into_iter().collect::<Vec<_>>() {
                bursts.push(piece, std::time::Instant::now(), &mut inputs);
            }
            bursts.release(&mut inputs);
            for input in inputs {
                driver.send(Message::Input(input));
            }
            prop_assert!(!driver.draw(size.0, size.1).contains(|c: char| c.is_control() && c != '\n'));

            let (workspace, copied) = (driver.app.workspace(), driver.copied.pop());
            let previewed = workspace.shown().claims(workspace.link().outline(), NOW);
            if let Some(token) = copied.and_then(|text| Token::decode(text.expose()).ok()) {
                prop_assert_eq!(Some(&token.claims), previewed.as_ref());
            }
            if let (Some(_), Ok(policy), None) = (&workspace.shown().grant, workspace.draft().to_policy(), workspace.pending_edit()) {
                let grant = policy.fill_with(|name| workspace.draft().values.get(name)).unwrap();
                let signed = workspace.link().outline().mint(&grant, system_time(NOW)).unwrap();
                prop_assert_eq!(Some(Token::decode(signed.session_token()).unwrap().claims), previewed);
                prop_assert_eq!(Policy::from_toml(&text_to_save(&policy, workspace.document().text.as_deref())), Ok(policy));
            }
        }
    }
}
