//! S3's XML answers as a small tree. Text is kept exactly, since a key may start or end with a space.

use quick_xml::events::Event;

const MAX_DEPTH: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Element {
    pub name: String,
    pub text: String,
    children: Vec<Element>,
}

impl Element {
    /// `None` unless the bytes hold one whole element.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let mut reader = quick_xml::Reader::from_str(str::from_utf8(bytes).ok()?);
        reader.config_mut().expand_empty_elements = true;
        let mut open = vec![Self::default()];
        loop {
            let event = reader.read_event().ok()?;
            let text = &mut open.last_mut()?.text;
            match event {
                Event::Text(part) => text.push_str(&part),
                Event::CData(part) => text.push_str(&part),
                Event::GeneralRef(entity) => match entity.resolve_char_ref().ok()? {
                    Some(c) => text.push(c),
                    None => text.push_str(quick_xml::escape::resolve_xml_entity(&entity)?),
                },
                Event::Start(tag) if open.len() <= MAX_DEPTH => {
                    open.push(Self { name: tag.local_name().as_ref().to_owned(), ..Self::default() });
                }
                Event::End(_) if open.len() == 2 => return open.pop(),
                Event::End(_) => {
                    let closed = open.pop()?;
                    open.last_mut()?.children.push(closed);
                }
                Event::Start(_) | Event::Eof => return None,
                _ => {}
            }
        }
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn text_of(&self, name: &'static str) -> Option<&str> {
        self.all(name).next().map(|child| child.text.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_kept_exactly() {
        let root = Element::parse(b"<?xml version='1.0'?>\n<R><Key> a&amp;b&#x1b; </Key><E/></R>").unwrap();
        assert_eq!((root.text_of("Key"), root.text_of("E")), (Some(" a&b\x1b "), Some("")));
    }

    #[test]
    fn a_cut_or_deep_document_is_refused() {
        assert!(Element::parse(b"<R><Key>a</Key>").is_none());
        assert!(Element::parse(format!("{}{}", "<a>".repeat(99), "</a>".repeat(99)).as_bytes()).is_none());
    }
}
