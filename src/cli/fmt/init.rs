//! `--init`: a config in the style that the project's files already have.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::cli::{Failure, Status, start_threads, terminal};
use crate::diff::LineDiff;
use crate::format::{Extent, Reading, Style, formatted};
use crate::message::{Message, counted};
use crate::syntax::Language;
use crate::workspace::discover::{Filter, Found, discover};
use crate::workspace::keys::{self, Value};
use crate::workspace::settings::Resolver;
use crate::workspace::write::{Change, write_all};
use crate::workspace::{config, detect, read};

const BATS_PATTERN: &str = "*.bats";

/// The keys are chosen by about this many bytes of scripts, from all over the project.
const SAMPLE_SIZE: usize = 2 << 20;

type Keys = Vec<(&'static str, Value)>;

pub(super) fn run(folder: &Path) -> Result<Status, Failure> {
    let (real, shown) = (
        &folder.join(config::FILE_NAME),
        Path::new(config::FILE_NAME),
    );
    if real.symlink_metadata().is_ok() {
        let message = Message::error("usage", "there already is a config file").in_file(shown);
        return Err(message.with_help("edit it, or remove it first").into());
    }
    start_threads(0);
    let resolver = Resolver::for_new_config(folder, BATS_PATTERN)?;
    let filter = Filter {
        shell: true,
        ..Filter::default()
    };
    let found = discover(&[PathBuf::from(".")], &resolver, filter);
    if !found.errors.is_empty() {
        return Err(found.errors.into());
    }
    let scripts: Vec<_> = found.files.par_iter().filter_map(Script::read).collect();
    let style_keys = best_keys(&scripts);
    let chosen = [style_keys.clone(), file_keys(&found.files)].concat();
    let new = Cow::Owned(keys::sample_config(&chosen).into());
    write_all(&[Change {
        real,
        shown,
        old: None,
        new,
    }])?;
    terminal::say(&format!("wrote {}", config::FILE_NAME));
    for (name, value) in &chosen {
        terminal::say(&format!("  {name} = {value}"));
    }
    if !found.files.is_empty() {
        terminal::say(&summary(&scripts, &style_keys, found.files.len()));
    }
    Ok(Status::Done)
}

fn summary(scripts: &[Script], keys: &Keys, total: usize) -> String {
    let counts: Vec<_> = scripts
        .par_iter()
        .filter_map(|script| Some(script.change(keys)?.lines))
        .collect();
    let changing = counts.iter().filter(|&&lines| lines > 0).count();
    let mut summary = format!(
        "{changing} of {} would still change, in {}",
        counted(total, "file"),
        counted(counts.iter().sum(), "line"),
    );
    if counts.len() < total {
        summary += &format!("; {} cannot be formatted", total - counts.len());
    }
    summary
}

/// The keys by which a search takes these files.
fn file_keys(files: &[Found]) -> Keys {
    let is_bats = |file: &Found| detect::language_by_name(&file.shown) == Some(Language::Bats);
    let is_shell = |file: &Found| !is_bats(file) && !detect::is_bpp_script(&file.real);
    let shell = files
        .iter()
        .any(is_shell)
        .then_some(("shell", Value::Flag(true)));
    let pattern = Value::List(vec![BATS_PATTERN.to_owned()]);
    let bats = files.iter().any(is_bats).then_some(("include", pattern));
    shell.into_iter().chain(bats).collect()
}

/// Each choice in turn, and all once more, since they depend on each other. A tie sets no key.
fn best_keys(scripts: &[Script]) -> Keys {
    let size: usize = scripts.iter().map(|script| script.text.len()).sum();
    let sample: Vec<_> = scripts
        .iter()
        .step_by(size.div_ceil(SAMPLE_SIZE).max(1))
        .collect();
    let change = |taken: &[Keys]| {
        let keys = taken.concat();
        let changes = sample.par_iter().filter_map(|script| script.change(&keys));
        changes.reduce(Size::default, Size::plus)
    };
    let choices = choices();
    let mut taken = vec![Keys::new(); choices.len()];
    for (index, options) in choices.iter().enumerate().cycle().take(2 * choices.len()) {
        let mut with = |option: &Keys| {
            taken[index] = option.clone();
            change(&taken)
        };
        let best = std::iter::once(&Keys::new())
            .chain(options)
            .min_by_key(|option| with(option))
            .cloned();
        taken[index] = best.unwrap_or_default();
    }
    taken.concat()
}

/// For each choice, the ways to make it.
fn choices() -> Vec<Vec<Keys>> {
    let spaces = |width| {
        vec![
            ("indent-style", Value::Choice("space")),
            ("indent-width", Value::Number(width)),
        ]
    };
    let tabs = vec![("indent-style", Value::Choice("tab"))];
    let indentation = [tabs].into_iter().chain([2, 4, 3, 8].map(spaces)).collect();
    let widths = [100, 120, 0].map(|width| vec![("line-width", Value::Number(width))]);
    let flags = [
        "indent-case",
        "binary-next-line",
        "space-redirects",
        "function-next-line",
        "then-next-line",
        "indent-heredocs",
    ];
    let both_ways = |name| {
        [true, false]
            .map(|on| vec![(name, Value::Flag(on))])
            .to_vec()
    };
    [indentation, widths.to_vec()]
        .into_iter()
        .chain(flags.map(both_ways))
        .collect()
}

/// Of a change. The bytes tell apart two styles that both leave a line to change.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    lines: usize,
    bytes: usize,
}

impl Size {
    fn plus(self, other: Self) -> Self {
        Self {
            lines: self.lines + other.lines,
            bytes: self.bytes + other.bytes,
        }
    }
}

struct Script {
    text: String,
    reading: Reading,
    /// What `.editorconfig` gives it.
    style: Style,
}

impl Script {
    fn read(file: &Found) -> Option<Self> {
        let text = read::read(&file.real, &file.shown).ok()?.text;
        let reading = detect::reading(&file.shown, &text, file.settings.hints()).ok()?;
        let mut style = file.settings.style();
        file.settings.guard_shebang(&text, &mut style);
        Some(Self {
            text,
            reading,
            style,
        })
    }

    /// `None` if it cannot be formatted.
    fn change(&self, chosen: &Keys) -> Option<Size> {
        let mut style = self.style.clone();
        for (name, value) in chosen {
            keys::find(name).ok()?.apply(value, &mut style);
        }
        let output = formatted(&self.text, self.reading, &style, Extent::All).ok()?;
        let diff = LineDiff::new(self.text.as_bytes(), output.result.as_bytes());
        let bytes_in = |lines: &[&[u8]]| lines.iter().map(|line| line.len()).sum::<usize>();
        let sizes = diff.changes().map(|(old, new)| Size {
            lines: old.len().max(new.len()),
            bytes: bytes_in(&diff.old[old]).abs_diff(bytes_in(&diff.new[new])),
        });
        Some(sizes.fold(Size::default(), Size::plus))
    }
}
