//! ShellCheck's comments that say what a `source` loads.

/// What the directives say of one `source`.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Directives<'a> {
    /// `source=`
    pub(super) files: Vec<&'a str>,
    /// `source-path=`
    pub(super) folders: Vec<&'a str>,
}

impl<'a> Directives<'a> {
    /// For the command at `offset`: those above it, and the folders that the file's head gives.
    pub(super) fn at(text: &'a str, offset: usize) -> Self {
        let mut found = Self::default();
        let head = text
            .lines()
            .take_while(|line| is_comment(line) || line.trim().is_empty());
        head.for_each(|line| found.read(line));
        found.files.clear();
        let line_start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
        // A directive above `if` or `for` holds for the commands in it.
        let opens_body = |line: &str| {
            ["then", "do", "&&", "\\"]
                .iter()
                .any(|end| line.trim_end().ends_with(end))
        };
        let above = text[..line_start].lines().rev();
        above
            .take_while(|line| is_comment(line) || opens_body(line))
            .for_each(|line| found.read(line));
        found
    }

    fn read(&mut self, line: &'a str) {
        let Some(rest) = line
            .trim_start()
            .strip_prefix('#')
            .and_then(|rest| rest.trim_start().strip_prefix("shellcheck "))
        else {
            return;
        };
        for (key, value) in rest
            .split_whitespace()
            .filter_map(|word| word.split_once('='))
        {
            match (key, value.trim_matches(['"', '\''])) {
                // People write this to quiet ShellCheck. It does not say that nothing is loaded.
                ("source", "/dev/null") => {}
                ("source", file) => self.files.push(file),
                ("source-path", folders) => self.folders.extend(folders.split(':')),
                _ => {}
            }
        }
    }
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}
