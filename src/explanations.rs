//! What each code means. The text stands beside the code that reports it, in a `codes.md` with a
//! section for each code. `explain`, `docs/codes.md` and the rules in SARIF are made from those.

const TOPICS: [&str; 9] = [
    include_str!("facts/codes.md"),
    include_str!("refactor/codes.md"),
    include_str!("refactor/rename/codes.md"),
    include_str!("refactor/reorder/codes.md"),
    include_str!("refactor/move_code/codes.md"),
    include_str!("refactor/extract/codes.md"),
    include_str!("refactor/hierarchy/codes.md"),
    include_str!("refactor/delete/codes.md"),
    include_str!("cli/codes.md"),
];

const INTRODUCTION: &str = "\
# Codes

<!-- Printed by `bpp-refactor explain --all`, from the files named codes.md in src. -->

Each message has a code, as in `error[name-clash]`. `bpp-refactor explain name-clash` prints its
section of this page. The codes stay the same in every release.
";

#[derive(Clone, Copy)]
pub(crate) struct Explanation {
    pub(crate) code: &'static str,
    /// Markdown.
    pub(crate) text: &'static str,
}

impl Explanation {
    /// The first paragraph, on one line.
    pub(crate) fn summary(self) -> String {
        let lines = self.text.lines().take_while(|line| !line.is_empty());
        lines.collect::<Vec<_>>().join(" ")
    }

    /// The paragraphs before the example.
    pub(crate) fn prose(self) -> &'static str {
        self.text.split("\n```").next().unwrap_or(self.text).trim()
    }
}

pub(crate) fn all() -> impl Iterator<Item = Explanation> {
    let sections = TOPICS.iter().flat_map(|topic| topic.split("\n## ").skip(1));
    sections.filter_map(|section| {
        let (code, text) = section.split_once('\n')?;
        let text = text.trim();
        Some(Explanation { code, text })
    })
}

pub(crate) fn of(code: &str) -> Option<Explanation> {
    all().find(|explanation| explanation.code == code)
}

/// The manual's page.
pub(crate) fn page() -> String {
    let one_level_down = |topic: &str| format!("\n#{}", topic.replace("\n## ", "\n### "));
    INTRODUCTION.to_owned() + &TOPICS.map(one_level_down).concat()
}
