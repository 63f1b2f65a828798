//! The one error type: what went wrong, where, and what to do about it.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of failure an [`Error`] is. The command's exit status follows from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a setting cannot be used (exit status 2).
    BadInput,
    /// No layout satisfies the constraints (exit status 3).
    Infeasible,
    /// Anything else, such as a full disk (exit status 1).
    Other,
}

/// A failure, with its place in the input and a remedy where there is one.
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    line: Option<u64>,
    lacks_column: bool,
    column: Option<String>,
    remedy: Option<String>,
    salvaged: Option<Arc<dyn Salvaged>>,
}

/// A result that was complete before the failure. Its type lies above this module.
pub(crate) trait Salvaged: Any + fmt::Debug + Send + Sync + RefUnwindSafe {}

impl Error {
    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details {
            kind,
            message,
            file: None,
            line: None,
            lacks_column: false,
            column: None,
            remedy: None,
            salvaged: None,
        }))
    }

    /// Bad input. The message quotes the value at fault, and the remedy says what to change.
    pub(crate) fn input(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadInput, message.into()).remedy(remedy)
    }

    pub(crate) fn infeasible(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Infeasible, message.into()).remedy(remedy)
    }

    pub(crate) fn other(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Other, message.into())
    }

    /// An input file that the system would not let us read.
    pub(crate) fn unreadable(path: &Path, cause: &std::io::Error) -> Self {
        Self::input(
            format!("cannot be read: {cause}"),
            "check the path and its permissions",
        )
        .in_file(path)
    }

    pub(crate) fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.0.remedy = Some(remedy.into());
        self
    }

    /// Adds a sentence on what may be behind it.
    pub(crate) fn also(mut self, sentence: &str) -> Self {
        self.0.message += &format!(". {sentence}");
        self
    }

    /// Whether a table lacks a column that it needs, and so may be a table of something else.
    pub(crate) fn is_missing_column(&self) -> bool {
        self.0.lacks_column
    }

    pub(crate) fn for_lack_of_a_column(mut self) -> Self {
        self.0.lacks_column = true;
        self
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file = Some(file.to_owned());
        self
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn in_column(mut self, column: impl Into<String>) -> Self {
        self.0.column = Some(column.into());
        self
    }

    pub(crate) fn salvaging(mut self, result: impl Salvaged) -> Self {
        self.0.salvaged = Some(Arc::new(result));
        self
    }

    pub(crate) fn salvaged<T: Salvaged>(&self) -> Option<&T> {
        let result: &dyn Any = self.0.salvaged.as_deref()?;
        result.downcast_ref()
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &self.0;
        let place: Vec<String> = [
            details.file.as_ref().map(|file| file.display().to_string()),
            details.line.map(|line| format!("line {line}")),
            details
                .column
                .as_ref()
                .map(|column| format!("column \"{column}\"")),
        ]
        .into_iter()
        .flatten()
        .collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        write!(f, "{}", details.message)?;
        match &details.remedy {
            Some(remedy) => write!(f, "\n  remedy: {remedy}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// The known name that `word` most likely misspells, if any is close.
pub(crate) fn nearest_name<'a>(
    word: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    known
        .into_iter()
        .filter(|name| !are_opposites(&word, &name.to_lowercase()))
        .map(|name| {
            let lower = name.to_lowercase();
            (
                strsim::jaro_winkler(&word, &lower)
                    + strsim::normalized_damerau_levenshtein(&word, &lower),
                name,
            )
        })
        .filter(|(likeness, _)| *likeness > 1.2)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

/// Whether two names look alike only because each is the other's opposite, as `min_terminals` and
/// `max_terminals` do. Neither is a misspelling of the other.
pub(crate) fn are_opposites(one: &str, other: &str) -> bool {
    const PAIRS: [[&str; 2]; 11] = [
        ["min", "max"],
        ["open", "clos"],
        ["start", "end"],
        ["from", "to"],
        ["lat", "lon"],
        ["o", "d"],
        ["ac", "dc"],
        ["x", "y"],
        ["origin", "destination"],
        ["import", "export"],
        ["pickup", "dropoff"],
    ];
    // "max_wait_min" has minutes, so only the first word of a pair counts.
    let side = |name: &str, pair: &[&str; 2]| {
        let is = |word: &str, own: &str| word == own || (own.len() > 2 && word.starts_with(own));
        let mut words = name.split(|letter: char| !letter.is_alphabetic());
        words.find_map(|word| pair.iter().position(|own| is(word, own)))
    };
    PAIRS.iter().any(|pair| {
        side(one, pair)
            .zip(side(other, pair))
            .is_some_and(|(a, b)| a != b)
    })
}
