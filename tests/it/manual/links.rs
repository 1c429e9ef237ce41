use super::Page;
use std::path::Path;

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &Page) -> Vec<String> {
    let headings = page.prose().flat_map(str::lines).filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|&letter| letter.is_alphanumeric() || letter == '-').collect()
    };
    headings.map(anchor).collect()
}

fn links(page: &Page) -> impl Iterator<Item = &str> {
    let after_labels = page.prose().flat_map(|prose| prose.split("](").skip(1));
    after_labels.map(|rest| rest.split_once(')').unwrap().0)
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().unwrap() == other.canonicalize().unwrap()
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let pages = Page::all();

    for page in &pages {
        for link in links(page) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            assert!(target.exists(), "{link} in {}", page.path.display());

            if !anchor.is_empty() {
                let target = pages.iter().find(|page| is_same_file(&page.path, &target)).unwrap();
                assert!(anchors(target).contains(&anchor.to_owned()), "{link} in {}", page.path.display());
            }
        }
    }
}

#[test]
fn the_readme_leads_to_every_page() {
    let mut pages = Page::all();
    let readme = pages.pop().unwrap();

    for page in pages {
        let leads_to_it =
            |link: &str| !link.contains('#') && is_same_file(&readme.path.with_file_name(link), &page.path);
        assert!(links(&readme).any(leads_to_it), "{}", page.path.display());
    }
}
