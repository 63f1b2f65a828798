//! How a setting is declared once and then serves as a field, a flag, a TOML key and a
//! listed assumption.

use std::ops::RangeInclusive;
use std::path::PathBuf;

/// The description of one setting.
pub(crate) struct Setting {
    pub key: &'static str,
    pub help: &'static str,
    /// What stands for the value in `--help`.
    pub placeholder: &'static str,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Switch,
    File,
    /// One or more files or folders.
    Files,
    Choice(&'static [&'static str]),
    Whole,
    Number,
    Plain,
}

impl Kind {
    pub fn is_path(self) -> bool {
        matches!(self, Self::File | Self::Files)
    }
}

/// A group of settings: one table of the scenario file.
pub(crate) trait Section {
    fn name(&self) -> &'static str;
    fn settings(&self) -> &'static [Setting];
    /// On failure, says what the value should have been.
    fn set(&mut self, key: &str, text: &str) -> Result<(), String>;
    fn get(&self, key: &str) -> Option<toml::Value>;
    fn reset(&mut self, key: &str);
}

/// A type that a setting can have.
pub(crate) trait Value: Sized {
    const KIND: Kind = Kind::Plain;
    /// On failure, says what the value should have been.
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String>;
    fn to_toml(&self) -> Option<toml::Value>;
}

fn within<T>(
    parsed: Option<(T, f64)>,
    range: Option<RangeInclusive<f64>>,
    what: &str,
) -> Result<T, String> {
    match (parsed, range) {
        (Some((value, size)), Some(range)) if range.contains(&size) => Ok(value),
        (_, Some(range)) => Err(format!("{what} from {} to {}", range.start(), range.end())),
        (Some((value, size)), None) if size.is_finite() => Ok(value),
        (_, None) => Err(what.to_owned()),
    }
}

impl Value for f64 {
    const KIND: Kind = Kind::Number;
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        within(text.trim().parse().ok().map(|n| (n, n)), range, "a number")
    }
    fn to_toml(&self) -> Option<toml::Value> {
        Some((*self).into())
    }
}

impl Value for u32 {
    const KIND: Kind = Kind::Whole;
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        within(
            text.trim().parse().ok().map(|n: u32| (n, f64::from(n))),
            range,
            "a whole number",
        )
    }
    fn to_toml(&self) -> Option<toml::Value> {
        Some((*self).into())
    }
}

impl Value for u64 {
    const KIND: Kind = Kind::Whole;
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        within(
            text.trim().parse().ok().map(|n: u64| (n, n as f64)),
            range,
            "a whole number, 0 or more",
        )
    }
    fn to_toml(&self) -> Option<toml::Value> {
        // TOML's integers are signed, so the largest values are kept as text.
        Some(i64::try_from(*self).map_or_else(|_| self.to_string().into(), Into::into))
    }
}

impl Value for bool {
    const KIND: Kind = Kind::Switch;
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        text.trim()
            .to_lowercase()
            .parse()
            .map_err(|_| "true or false".to_owned())
    }
    fn to_toml(&self) -> Option<toml::Value> {
        Some((*self).into())
    }
}

impl Value for String {
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        Ok(text.to_owned())
    }
    fn to_toml(&self) -> Option<toml::Value> {
        Some(self.as_str().into())
    }
}

impl Value for PathBuf {
    const KIND: Kind = Kind::File;
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        if text.is_empty() {
            Err("the path of a file".to_owned())
        } else {
            Ok(text.into())
        }
    }
    fn to_toml(&self) -> Option<toml::Value> {
        Some(self.to_string_lossy().as_ref().into())
    }
}

/// Several paths. As text they are one to a line.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Paths(pub Vec<PathBuf>);

impl Value for Paths {
    const KIND: Kind = Kind::Files;
    fn parse(text: &str, _: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        text.split('\n')
            .map(|path| PathBuf::parse(path, None))
            .collect::<Result<_, _>>()
            .map(Self)
    }
    fn to_toml(&self) -> Option<toml::Value> {
        match &self.0[..] {
            [] => None,
            [only] => only.to_toml(),
            several => Some(Vec::from_iter(several.iter().filter_map(PathBuf::to_toml)).into()),
        }
    }
}

impl<T: Value> Value for Option<T> {
    const KIND: Kind = T::KIND;
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        T::parse(text, range).map(Some)
    }
    fn to_toml(&self) -> Option<toml::Value> {
        self.as_ref()?.to_toml()
    }
}

/// A value that may be left to the program, by writing "auto".
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Auto<T>(pub Option<T>);

pub(crate) const AUTO: &str = "auto";

impl<T: Value> Value for Auto<T> {
    fn parse(text: &str, range: Option<RangeInclusive<f64>>) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case(AUTO) {
            return Ok(Self(None));
        }
        let value = T::parse(text, range).map_err(|expected| format!("{expected}, or {AUTO}"))?;
        Ok(Self(Some(value)))
    }
    fn to_toml(&self) -> Option<toml::Value> {
        self.0.as_ref().map_or(Some(AUTO.into()), T::to_toml)
    }
}

/// Declares a [`Section`]. Each line reads `key: Type = default, "PLACEHOLDER"[, range];`,
/// and its doc comment is its help text.
macro_rules! section {
    ($(#[$meta:meta])* $type:ident, $name:literal {
        $($(#[doc = $help:literal])+ $key:ident: $kind:ty = $default:expr, $placeholder:literal $(, $range:expr)?;)+
    }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        pub(crate) struct $type {
            $($(#[doc = $help])+ pub $key: $kind,)+
        }

        impl Default for $type {
            fn default() -> Self {
                Self { $($key: $default,)+ }
            }
        }

        impl $crate::scenario::section::Section for $type {
            fn name(&self) -> &'static str {
                $name
            }

            fn settings(&self) -> &'static [$crate::scenario::section::Setting] {
                const SETTINGS: &[$crate::scenario::section::Setting] = &[$($crate::scenario::section::Setting {
                    key: stringify!($key),
                    help: concat!($($help),+).trim_ascii(),
                    placeholder: $placeholder,
                    kind: <$kind as $crate::scenario::section::Value>::KIND,
                },)+];
                SETTINGS
            }

            fn set(&mut self, key: &str, text: &str) -> std::result::Result<(), String> {
                $(if key == stringify!($key) {
                    let range = None$(.or(Some($range)))?;
                    self.$key = $crate::scenario::section::Value::parse(text, range)?;
                })+
                Ok(())
            }

            fn reset(&mut self, key: &str) {
                $(if key == stringify!($key) {
                    self.$key = $default;
                })+
            }

            fn get(&self, key: &str) -> Option<toml::Value> {
                $(if key == stringify!($key) {
                    return $crate::scenario::section::Value::to_toml(&self.$key);
                })+
                None
            }
        }
    };
}

/// Declares an enum whose variants a setting chooses by name.
macro_rules! choice {
    ($(#[$meta:meta])* $visibility:vis enum $type:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        $visibility enum $type {
            $($(#[$doc])* $variant,)+
        }

        impl $type {
            /// The name that flags, scenario files and JSON use.
            $visibility fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl $crate::scenario::section::Value for $type {
            const KIND: $crate::scenario::section::Kind = $crate::scenario::section::Kind::Choice(&[$($name),+]);

            fn parse(text: &str, _: Option<std::ops::RangeInclusive<f64>>) -> std::result::Result<Self, String> {
                $(if text.trim().eq_ignore_ascii_case($name) {
                    return Ok(Self::$variant);
                })+
                Err(format!("one of {}", [$($name),+].join(", ")))
            }

            fn to_toml(&self) -> Option<toml::Value> {
                Some(self.name().into())
            }
        }
    };
}

pub(crate) use {choice, section};
