//! Units, as people write them in a header, in a row under it, or beside a figure.

/// What a figure measures. Each has a base unit, in which the study keeps it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Power,
    Energy,
    Consumption,
    Money,
    /// Money for an amount of energy.
    Price,
    Time,
    Length,
    Speed,
    Percentage,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    pub quantity: Quantity,
    /// In the quantity's base unit.
    pub size: f64,
    /// The sign of its currency, for the three that have one of their own.
    currency: Option<char>,
}

const MILE: f64 = 1.609_344;

#[rustfmt::skip]
const UNITS: [(Quantity, f64, &str); 25] = [
    (Quantity::Power, 1.0, "kw kva kilowatt kilowatts"),
    (Quantity::Power, 1e-3, "w watt watts"),
    (Quantity::Power, 1e3, "mw mva"),
    (Quantity::Energy, 1.0, "kwh"),
    (Quantity::Energy, 1e-3, "wh"),
    (Quantity::Energy, 1e3, "mwh"),
    (Quantity::Time, 1.0, "h hr hrs hour hours std stunden heures horas"),
    (Quantity::Time, 1.0 / 60.0, "min mins minute minutes minuten minutos"),
    (Quantity::Time, 1.0 / 3600.0, "s sec secs second seconds sekunden secondes segundos"),
    (Quantity::Time, 1.0 / 3.6e6, "ms msec millis milliseconds"),
    (Quantity::Length, 1.0, "km kms kilometre kilometres kilometer kilometers"),
    (Quantity::Length, 1e-3, "m metre metres meter meters metros"),
    (Quantity::Length, MILE, "mi mile miles"),
    (Quantity::Length, 0.000_304_8, "ft feet"),
    (Quantity::Length, 100.0, "100km"),
    (Quantity::Length, 100.0 * MILE, "100mi 100miles"),
    (Quantity::Speed, 1.0, "kmh kph kmph"),
    (Quantity::Speed, MILE, "mph"),
    (Quantity::Percentage, 1.0, "% percent pct"),
    (Quantity::Money, 1.0, "$ us$ a$ c$ r$ s$ hk$ nz$ usd dollar dollars € eur euro euros £ gbp pounds"),
    (Quantity::Money, 1.0, "¥ ₹ ₩ ₺ 円 元 kr zł kč chf cad aud nzd sek nok dkk pln czk huf jpy cny inr brl mxn sgd hkd krw zar"),
    (Quantity::Money, 0.01, "p pence c ct cts cent cents ¢ €ct €c c€ ct€ eurocent eurocents centimes øre öre rp"),
    (Quantity::Money, 1e3, "k thousand thousands 000 000s tsd"),
    (Quantity::Money, 1e6, "million millions mio mn"),
    (Quantity::Consumption, 1.0, "kwh100km"),
];

impl Quantity {
    /// The quantity of a column that has this role, where its name fixes one.
    pub fn of_role(role: &str) -> Option<Self> {
        Some(match role.rsplit('_').next()? {
            "kw" => Self::Power,
            "100km" => Self::Consumption,
            "kwh" if role.contains("price") => Self::Price,
            "kwh" => Self::Energy,
            "price" => Self::Price,
            "cost" | "rent" | "maintenance" | "budget" => Self::Money,
            "hours" | "s" => Self::Time,
            "km" => Self::Length,
            "kmh" => Self::Speed,
            "percent" => Self::Percentage,
            _ => return None,
        })
    }

    /// Its base unit, as a header's key ends in it.
    pub fn key(self) -> &'static str {
        match self {
            Self::Power => "kw",
            Self::Energy | Self::Price => "kwh",
            Self::Consumption => "kwh100km",
            Self::Money => "",
            Self::Time => "h",
            Self::Length => "km",
            Self::Speed => "kmh",
            Self::Percentage => "percent",
        }
    }
}

impl Unit {
    /// Such as `kW`, `p/kWh`, `Wh per km` or `k€`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace(" per ", "/");
        let text = text.replace([' ', '\u{a0}', '\'', '.', '(', ')', '[', ']'], "");
        let Some((above, below)) = text.split_once('/') else {
            return Self::single(&text);
        };
        let above = Self::single(if above.is_empty() { "kr" } else { above })?;
        let below = Self::single(below)?;
        let (quantity, factor) = match (above.quantity, below.quantity) {
            (Quantity::Money, Quantity::Energy) => (Quantity::Price, 1.0),
            (Quantity::Energy, Quantity::Length) => (Quantity::Consumption, 100.0),
            (Quantity::Length, Quantity::Time) => (Quantity::Speed, 1.0),
            _ => return None,
        };
        Some(Self {
            quantity,
            size: factor * above.size / below.size,
            ..above
        })
    }

    fn single(text: &str) -> Option<Self> {
        let listed = |text: &str| {
            let &(quantity, size, _) = UNITS
                .iter()
                .find(|unit| unit.2.split(' ').any(|name| name == text))?;
            let signs = [('$', "usd"), ('€', "eur"), ('£', "gbp")];
            let sign = signs
                .into_iter()
                .find(|(sign, code)| text.contains(*sign) || text.starts_with(code));
            Some(Self {
                quantity,
                size,
                currency: sign.map(|own| own.0),
            })
        };
        // A currency may have a multiple on either side of it, as in k€, $k or £000.
        let multiple = || {
            let multiples = [
                ("k", 1e3),
                ("000", 1e3),
                ("000s", 1e3),
                ("thousands", 1e3),
                ("m", 1e6),
                ("million", 1e6),
            ];
            multiples.into_iter().find_map(|(name, size)| {
                let unit = listed(text.strip_prefix(name).or(text.strip_suffix(name))?)?;
                unit.is_currency().then_some(Self { size, ..unit })
            })
        };
        listed(text).or_else(multiple)
    }

    /// The unit that a header has in brackets or ends in, and the header without it.
    pub fn in_header(header: &str) -> Option<(&str, Self)> {
        if let Some((bare, rest)) = header.split_once(['(', '[', '（']) {
            let remarks = rest.split([')', ']', '）', ',', ';']);
            let mut words = remarks.chain(rest.split(' '));
            return words
                .find_map(|part| Self::parse(part.trim().trim_start_matches("in ")))
                .map(|unit| (bare, unit));
        }
        // The longest ending counts, so that price_eur_per_mwh is not a number of MWh.
        let follows_break = |&(at, letter): &(usize, char)| {
            let before = header[..at].chars().next_back();
            before.is_none_or(|before| {
                "_ ,-".contains(before)
                    || (before.is_lowercase()
                        && letter.is_uppercase()
                        && !header[at..].starts_with('W'))
            })
        };
        header
            .char_indices()
            .take(80)
            .filter(follows_break)
            .find_map(|(at, _)| {
                let ending = header[at..].replace('_', " ");
                let unit =
                    Self::parse(&ending).or_else(|| Self::parse(&ending.replacen(' ', "/", 1)))?;
                Some((&header[..at], unit))
            })
    }

    /// The digits of a figure such as `150 kW`, `$4,000` or `-£0.02/kWh`, and its unit.
    pub fn beside_figure(text: &str) -> Option<(String, Self)> {
        if let [b'0'..=b'9' | b'-', .., b'0'..=b'9'] | [_] = text.as_bytes()
            && text.is_ascii()
            && !text.contains('$')
        {
            return None;
        }
        let first = text.find(|letter: char| letter.is_ascii_digit())?;
        let first = text[..first]
            .strip_suffix(['.', ','])
            .map_or(first, str::len);
        let is_figure = |letter: char| {
            letter.is_ascii_digit() || letter.is_whitespace() || ".,'’".contains(letter)
        };
        let (before, rest) = text.split_at(first);
        let (figure, after) =
            rest.split_at(rest.find(|letter| !is_figure(letter)).unwrap_or(rest.len()));
        let sign = if before.contains(['-', '−']) {
            "-"
        } else {
            ""
        };
        let unit = Self::parse(&(before.replace(['-', '−', '+'], "") + after))?;
        Some((format!("{sign}{}", figure.trim()), unit))
    }

    /// Its size as a unit of `quantity`, if it can be one. A price is often given only its money,
    /// as in "14p", or only its energy, as in price_per_mwh.
    pub fn size_as(self, quantity: Quantity) -> Option<f64> {
        match (self.quantity, quantity) {
            (Quantity::Money, Quantity::Price) => Some(self.size),
            (Quantity::Energy, Quantity::Price) => Some(1.0 / self.size),
            (own, _) => (own == quantity).then_some(self.size),
        }
    }

    /// Whether it is a plain currency, with no word of cents, thousands or energy.
    pub fn is_currency(self) -> bool {
        self.quantity == Quantity::Money && self.size == 1.0
    }

    /// What a figure in this unit is multiplied by to be in `other`, if the two can be compared.
    pub fn factor_to(self, other: Self) -> Option<f64> {
        let is_same_money = self
            .currency
            .zip(other.currency)
            .is_none_or(|(a, b)| a == b);
        let quantities = [other.quantity, Quantity::Price].into_iter();
        let mut sizes =
            quantities.filter_map(|quantity| self.size_as(quantity).zip(other.size_as(quantity)));
        sizes
            .next()
            .filter(|_| is_same_money)
            .map(|(own, its)| own / its)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_give_their_units() {
        for (header, quantity, size) in [
            ("Agile Import price (p/kWh)", Quantity::Price, 0.01),
            ("Day-ahead price [EUR/MWh]", Quantity::Price, 0.001),
            ("price_ct_kwh", Quantity::Price, 0.01),
            ("price_per_mwh", Quantity::Price, 0.001),
            ("Preis in ct/kWh", Quantity::Price, 0.01),
            ("price (pence, inc VAT)", Quantity::Price, 0.01),
            ("cost (k€)", Quantity::Money, 1000.0),
            ("Cost (£'000)", Quantity::Money, 1000.0),
            ("kwh_per_100km", Quantity::Consumption, 1.0),
            ("Consumption (Wh/km)", Quantity::Consumption, 0.1),
            ("usable_kWh", Quantity::Energy, 1.0),
            ("max_kW", Quantity::Power, 1.0),
            ("PowerKW", Quantity::Power, 1.0),
            ("speed_km_h", Quantity::Speed, 1.0),
            ("TripMiles", Quantity::Length, MILE),
        ] {
            let own = Unit::in_header(header).and_then(|(_, unit)| unit.size_as(quantity));
            assert!(
                own.is_some_and(|own| (own / size - 1.0).abs() < 1e-9),
                "{header}: {own:?}"
            );
        }
        assert_eq!(Unit::in_header("price"), None);
    }
}
