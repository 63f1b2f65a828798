//! A kind of terminal.

/// Where the current is not given, a terminal of up to this power is AC.
const MOST_AC_KW: f64 = 22.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Charger {
    pub name: String,
    /// Into the battery.
    pub kw: f64,
    pub is_ac: bool,
    /// Of one new terminal.
    pub cost: f64,
    /// Of opening a site for this kind, where the chargers file says.
    pub site_cost: Option<f64>,
    /// The share of the metered energy that reaches the battery.
    pub efficiency: f64,
}

impl Charger {
    /// The name of the kind that `--charge-kw` and `--terminal-cost` describe.
    pub const STANDARD: &str = "standard";

    pub fn new(name: impl Into<String>, kw: f64, is_ac: Option<bool>, cost: f64) -> Self {
        Self {
            name: name.into(),
            kw,
            is_ac: is_ac.unwrap_or(kw <= MOST_AC_KW),
            cost,
            site_cost: None,
            efficiency: 1.0,
        }
    }

    /// What it draws from the grid at its full power.
    pub fn grid_kw(&self) -> f64 {
        self.kw / self.efficiency
    }

    pub fn current(&self) -> &'static str {
        if self.is_ac { "AC" } else { "DC" }
    }
}
