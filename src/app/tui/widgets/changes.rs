//! What a policy gains and loses beside another, as lines.

use crate::app::explain::comparison::{THE_NEW_ONE, beyond, example};
use crate::app::tui::prelude::*;
use crate::policy::{PolicyList, Relation};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Changes {
    pub gained: Vec<String>,
    pub lost: Vec<String>,
}

impl Changes {
    pub fn between(old: &[Policy], new: &[Policy], most_shared_paths: usize) -> Self {
        Self { gained: beyond(old, new, most_shared_paths), lost: beyond(new, old, most_shared_paths) }
    }

    pub fn lines(&self, width: u16) -> Vec<Line<'static>> {
        if *self == Self::default() {
            return vec![span(FAINT, "nothing is gained or lost").into()];
        }

        let gained = self.gained.iter().map(|words| (span(WARNING.bold(), "+ gains "), words));
        let lost = self.lost.iter().map(|words| (span(GOOD.bold(), "- loses "), words));

        gained.chain(lost).flat_map(|(mark, words)| labelled(mark, PLAIN, words, width)).collect()
    }
}

/// How `new` stands to `old`, all that it gains and loses, and a request that shows a gain. It has no `name` if it is the screen's.
pub(crate) fn comparison(
    name: Option<&str>,
    old: &PolicyList,
    new: &PolicyList,
    old_label: &str,
    width: u16,
) -> Vec<Line<'static>> {
    let comparison = PolicyList::compare(old, new);
    let (style, mark, relation) = match comparison.relation() {
        Relation::Same => (GOOD, "✓ ", "the same as"),
        Relation::Narrower => (GOOD, "✓ ", "narrower than"),
        Relation::Wider => (BAD, "! ", "wider than"),
        Relation::Different => (BAD, "! ", "different from"),
    };

    let subject = name.map(|name| format!("{name} is ")).unwrap_or_default();
    let verdict = format!("{subject}{relation} {old_label}");
    let mut lines = labelled(span(style.bold(), mark), style.bold(), &verdict, width);
    lines.push(Line::default());
    lines.extend(Changes::between(old, new, usize::MAX).lines(width));

    let retold = (old.description() != new.description()).then(|| "The descriptions differ.".to_owned());
    for remark in example(&comparison, old, new, name.unwrap_or(THE_NEW_ONE)).into_iter().chain(retold) {
        lines.push(Line::default());
        lines.extend(paragraph(FAINT, &remark, width));
    }
    lines
}
