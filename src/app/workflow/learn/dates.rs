//! Finds the date in a path, which the next run will write otherwise.

use std::ops::{Range, RangeInclusive};

/// Where the first date stands: one piece, or one for each of the folders `2026/12/24`.
pub(crate) fn find(path: &str) -> Option<Vec<Range<usize>>> {
    let bytes = path.as_bytes();
    let starts_number = |&at: &usize| at == 0 || !bytes[at - 1].is_ascii_digit();
    let mut years =
        (0..bytes.len()).filter(starts_number).filter(|&at| holds(bytes, at..at + 4, 2000..=2099));

    years.find_map(|year| {
        let in_one_piece = run_together(bytes, year).or_else(|| with_separators(bytes, year));
        let piece = in_one_piece.map(|end| year..end_of_time(bytes, end));

        piece.map(|piece| vec![piece]).or_else(|| in_folders(bytes, year))
    })
}

/// The end of `20261224`, with any hour, minute and second that follow at once.
fn run_together(bytes: &[u8], year: usize) -> Option<usize> {
    let length = digits_at(bytes, year);
    let is_date = holds(bytes, year + 4..year + 6, 1..=12) && holds(bytes, year + 6..year + 8, 1..=31);

    (is_date && matches!(length, 8 | 10 | 12 | 14)).then_some(year + length)
}

/// The end of `2026-12-24`, or of `2026-12`.
fn with_separators(bytes: &[u8], year: usize) -> Option<usize> {
    let separator = [*bytes.get(year + 4).filter(|byte| b"-_.".contains(byte))?];
    let month = two_digits_after(bytes, year + 4, &[&separator], 1..=12)?;

    Some(two_digits_after(bytes, month.end, &[&separator], 1..=31).unwrap_or(month).end)
}

fn in_folders(bytes: &[u8], year: usize) -> Option<Vec<Range<usize>>> {
    let ends_folder = |piece: &Range<usize>| matches!(bytes.get(piece.end), Some(b'/') | None);
    let month = two_digits_after(bytes, year + 4, &[b"/", b"/month="], 1..=12).filter(ends_folder)?;
    let day = two_digits_after(bytes, month.end, &[b"/", b"/day="], 1..=31);

    Some([year..year + 4, month].into_iter().chain(day).collect())
}

/// A time of day that follows a date changes with it.
fn end_of_time(bytes: &[u8], end_of_date: usize) -> usize {
    let has_time =
        matches!(bytes.get(end_of_date), Some(b'T' | b'_' | b'-')) && digits_at(bytes, end_of_date + 1) >= 2;
    if !has_time {
        return end_of_date;
    }

    let mut end = end_of_date + 1 + digits_at(bytes, end_of_date + 1);
    while matches!(bytes.get(end), Some(b':' | b'-')) && digits_at(bytes, end + 1) == 2 {
        end += 3;
    }

    end
}

fn two_digits_after(
    bytes: &[u8],
    at: usize,
    leads: &[&[u8]],
    values: RangeInclusive<u32>,
) -> Option<Range<usize>> {
    let rest = bytes.get(at..)?;
    let mut starts = leads.iter().filter(|lead| rest.starts_with(lead)).map(|lead| at + lead.len());
    let start = starts.find(|&start| digits_at(bytes, start) == 2)?;

    holds(bytes, start..start + 2, values).then_some(start..start + 2)
}

fn digits_at(bytes: &[u8], at: usize) -> usize {
    bytes.iter().skip(at).take_while(|byte| byte.is_ascii_digit()).count()
}

fn holds(bytes: &[u8], place: Range<usize>, values: RangeInclusive<u32>) -> bool {
    let digits = bytes.get(place).filter(|digits| digits.iter().all(u8::is_ascii_digit));

    digits.is_some_and(|digits| {
        values.contains(&digits.iter().fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0')))
    })
}
