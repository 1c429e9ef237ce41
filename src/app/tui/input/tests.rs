use super::*;
use crate::text::decode::MAX_INPUT_BYTES;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use std::time::{Duration, Instant};

/// Each read comes after a pause in microseconds. The clock is made up, so nothing waits.
fn inputs_of(reads: &[(u64, &[u8])]) -> Vec<Input> {
    let (mut decoder, mut bursts, mut inputs) = (Decoder::default(), Bursts::default(), Vec::new());
    let mut now = Instant::now();
    for &(pause, bytes) in reads.iter().chain(&[(10_000_000, &b""[..])]) {
        let (pause, mut pieces) = (Duration::from_micros(pause), Vec::new());
        if bursts.timeout().is_some_and(|timeout| pause > timeout) {
            bursts.release(&mut inputs);
        }
        if decoder.timeout().is_some_and(|timeout| pause > timeout) {
            decoder.silence(&mut pieces);
        }

        now += pause;
        decoder.feed(bytes, now, &mut pieces);
        pieces.into_iter().for_each(|piece| bursts.push(piece, now, &mut inputs));
    }
    inputs
}

fn at_once(text: &str) -> Vec<Input> {
    inputs_of(&[(0, text.as_bytes())])
}

fn trickled(text: &str, pause: u64) -> Vec<Input> {
    inputs_of(&text.as_bytes().chunks(1).map(|byte| (pause, byte)).collect::<Vec<_>>())
}

fn typed(text: &str) -> Vec<Input> {
    text.chars().map(|c| Input::Key(if c == '\r' { Key::Enter } else { Key::Char(c) })).collect()
}

#[test]
fn a_burst_is_one_paste_however_it_is_cut() {
    let burst = [Input::Burst("images/\rdöcs/\r".into())];
    assert_eq!(at_once("images/\rdöcs/\r"), burst);
    assert_eq!(trickled("images/\rdöcs/\r", 100), burst);
    assert_eq!(inputs_of(&[(0, b"images/\r"), (20_000, "döcs/".as_bytes()), (20_000, b"\r")]), burst);
    assert_eq!(at_once("raw\r\n"), [Input::Burst("raw".into()), Input::BurstEnd]);
}

#[test]
fn a_control_character_in_a_burst_does_not_turn_the_rest_into_keys() {
    let expected = [Input::Burst("abc".into()), Input::Key(Key::Ctrl('a')), Input::Burst("dr".into())];
    assert_eq!(at_once("abc\x01dr"), expected);
}

#[test]
fn a_key_with_a_modifier_from_rxvt_leaves_the_next_key_alone() {
    for (sequence, key) in
        [("7$", Key::Home), ("8$", Key::End), ("3$", Key::Delete), ("7^", Key::Home), ("6@", Key::PageDown)]
    {
        assert_eq!(at_once(&format!("\x1b[{sequence}q")), [Input::Key(key), Input::Key(Key::Char('q'))]);
    }

    // Shift-F11, and a terminal's answer about a mode.
    assert_eq!(at_once("\x1b[23$q"), typed("q"));
    assert_eq!(at_once("\x1b[?2026;2$yq"), typed("q"));
}

#[test]
fn a_fast_typist_and_a_held_key_still_give_keys() {
    assert_eq!(trickled("pusers/42/\rc\r", 8_000), typed("pusers/42/\rc\r"));
    assert_eq!(inputs_of(&[(0, b"3d"), (30_000, b"c\r")]), typed("3dc\r"));
    assert_eq!(at_once(&"j".repeat(40)), typed(&"j".repeat(40)));
    assert_eq!(at_once(&"\x1b[B".repeat(40)), vec![Input::Key(Key::Down); 40]);
}

#[test]
fn the_tail_of_a_split_sequence_is_no_key() {
    for sequence in ["\x1b[A", "\x1bOA", "\x1b[1;5D", "\x1b[3~", "\x1b[<0;12;3M", "\x1b[<35;1;1m", "\x1b[[A"]
    {
        let whole = at_once(sequence);
        for cut in 1..sequence.len() {
            let (head, tail) = sequence.as_bytes().split_at(cut);
            let late = if cut == 1 { vec![Input::Key(Key::Esc)] } else { whole.clone() };
            assert_eq!(inputs_of(&[(0, head), (10_000, tail)]), whole, "{sequence:?} at {cut}");
            assert_eq!(inputs_of(&[(0, head), (500_000, tail)]), late, "{sequence:?} at {cut}");
        }
    }
}

#[test]
fn esc_and_a_quick_next_key_are_two_keys() {
    let (esc, alt_b) = (Input::Key(Key::Esc), Input::Key(Key::Alt('b')));
    assert_eq!(at_once("\x1bq\x1bb"), [esc.clone(), Input::Key(Key::Char('q')), alt_b]);
    assert_eq!(inputs_of(&[(0, b"\x1b"), (20_000, b"b")]), [esc, Input::Key(Key::Char('b'))]);
}

#[test]
fn a_paste_whose_bracket_is_split_stays_a_paste() {
    let inputs =
        inputs_of(&[(0, b"\x1b"), (500_000, b"[200~d\x1b[2"), (5_000_000, b"r\x1b"), (500_000, b"[201~")]);
    assert_eq!(inputs, [Input::Key(Key::Esc), Input::Paste("d\x1b[2r".into())]);
}

#[test]
fn ctrl_c_gets_through_a_stalled_sequence_or_paste() {
    for stalled in ["\x1b[1;", "\x1b]11;rgb:", "\x1b[200~half"] {
        assert_eq!(inputs_of(&[(0, stalled.as_bytes()), (2_000_000, b"\x03")]), [Input::Key(Key::Ctrl('c'))]);
    }
}

#[test]
fn a_terminals_answers_are_swallowed() {
    assert_eq!(at_once("\x1b]11;rgb:dd/dd/dd\x1b\\\x1b]10;d\x07\x1b[?62;c\x1b[24;80R\x1b[I"), []);
}

#[test]
fn both_backspaces_and_altgr_are_understood() {
    assert_eq!(at_once("\x08\x7f"), vec![Input::Key(Key::Backspace); 2]);
    assert_eq!(at_once("\x1b[260;8u"), typed("Ą"));

    let altgr_with_shift = KeyModifiers::CONTROL | KeyModifiers::ALT | KeyModifiers::SHIFT;
    let event = Event::Key(KeyEvent::new(KeyCode::Char('Ą'), altgr_with_shift));
    assert_eq!(console::piece_of(event), Some(Piece::Text('Ą')));
}

#[test]
fn an_endless_paste_takes_no_more_memory_than_the_limit() {
    let limit = MAX_INPUT_BYTES;
    for (open, close) in [("", ""), ("\x1b[200~", "\x1b[201~")] {
        let inputs = at_once(&format!("{open}{}{close}", "x".repeat(2 * limit)));
        assert!(
            matches!(&inputs[..], [Input::Burst(text) | Input::Paste(text)] if text.expose().len() == limit + 1)
        );
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(0x5eed), failure_persistence: None, ..Config::default() })]

    #[test]
    fn where_the_reads_end_changes_nothing(
        parts in proptest::collection::vec(
            select(vec![&b"\x1b"[..], b"[", b"O", b"A", b"M", b"d", b"\r", b"<0;1;1", b"\x1b[200~", b"\x1b[201~", b"\xc3", b"\xa9", b"]", b"\x07"]),
            0..20,
        ),
        size in 1..6_usize,
    ) {
        let bytes = parts.concat();
        let reads: Vec<_> = bytes.chunks(size).map(|chunk| (10, chunk)).collect();
        prop_assert_eq!(inputs_of(&reads), inputs_of(&[(0, &bytes)]));
    }
}
