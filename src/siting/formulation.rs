//! A mixed-integer model in good_lp, with the names and the start that good_lp does not pass on.

use good_lp::{
    Constraint, Expression, ObjectiveDirection, ProblemVariables, SolverModel, Variable,
    VariableDefinition,
};

use super::Problem;
use crate::error::{Error, Result};

/// The textbook models take about a kilobyte for each zone-site pair.
const MOST_PAIRS: usize = 4_000_000;

/// The first variables of every formulation are the layout's.
pub(super) struct Formulation {
    variables: ProblemVariables,
    direction: ObjectiveDirection,
    objective: Expression,
    constraints: Vec<Constraint>,
    /// Each variable's value in a feasible solution.
    pub start: Vec<f64>,
    pub start_objective: f64,
    /// The simplex iterations after which HiGHS is to stop, so that it ends on counted work.
    pub most_iterations: Option<u64>,
    /// While its gap is wider than this, it gets more of them.
    pub wide_gap: f64,
    /// Only a model that is to be written has names.
    pub names: Option<Names>,
}

pub(super) struct Names {
    zones: Vec<String>,
    sites: Vec<String>,
    pub columns: Vec<String>,
    pub rows: Vec<String>,
}

/// What a variable or a constraint is called, and what it is about.
#[derive(Clone, Copy)]
pub(super) enum Name {
    Plain(&'static str),
    Zone(&'static str, usize),
    Site(&'static str, usize),
    Pair(&'static str, usize, usize),
    /// A site, one of its levels, and perhaps a piece of that.
    Level(&'static str, usize, usize, Option<usize>),
    Numbered(&'static str, usize),
}

impl Formulation {
    pub fn new(direction: ObjectiveDirection, names: Option<Names>) -> Self {
        Self {
            variables: ProblemVariables::new(),
            direction,
            objective: Expression::default(),
            constraints: Vec::new(),
            start: Vec::new(),
            start_objective: 0.0,
            most_iterations: None,
            wide_gap: f64::INFINITY,
            names,
        }
    }

    /// Adds a variable with its coefficient in the objective and its value at the start.
    pub fn variable(
        &mut self,
        name: Name,
        kind: VariableDefinition,
        cost: f64,
        start: f64,
    ) -> Variable {
        if let Some(names) = &mut self.names {
            names.columns.push(names.spell(name));
        }
        let variable = self.variables.add(kind);
        if cost != 0.0 {
            self.objective.add_mul(cost, variable);
        }
        self.start.push(start);
        self.start_objective += cost * start;
        variable
    }

    pub fn require(&mut self, name: Name, constraint: Constraint) {
        if let Some(names) = &mut self.names {
            names.rows.push(names.spell(name));
        }
        self.constraints.push(constraint);
    }

    /// The variables of a model that only opens sites, at `cost` for each new one.
    pub fn stations(&mut self, problem: &Problem, start: &[usize], cost: f64) -> Vec<Variable> {
        let add = |site: usize| {
            let exists = problem.existing[site] > 0;
            let kind = good_lp::variable()
                .integer()
                .min(u8::from(exists))
                .max(u8::from(problem.is_usable(site)));
            self.variable(
                Name::Site("open", site),
                kind,
                if exists { 0.0 } else { cost },
                f64::from(exists || start.contains(&site)),
            )
        };
        (0..problem.sites()).map(add).collect()
    }

    pub fn open_at_most(&mut self, problem: &Problem, open: &[Variable], count: usize) {
        let opened: Expression = problem
            .candidates()
            .into_iter()
            .map(|site| open[site])
            .sum();
        self.require(Name::Plain("new_stations"), opened.leq(count as f64));
    }

    pub fn ending_after(self, most_iterations: Option<u64>) -> Self {
        Self {
            most_iterations,
            ..self
        }
    }

    pub fn into_highs(self) -> Result<highs::Model> {
        let mut model = self
            .variables
            .optimise(self.direction, self.objective)
            .using(good_lp::highs);
        for constraint in self.constraints {
            model.add_constraint(constraint);
        }
        let mut model = model
            .try_into_inner()
            .map_err(|cause| Error::other(format!("HiGHS refused the model: {cause}")))?;
        model.make_quiet();
        Ok(model)
    }
}

impl Names {
    /// From the ids of the zones and of the sites.
    pub fn new(ids: [Vec<impl AsRef<str>>; 2]) -> Self {
        let [zones, sites] = ids.map(|ids| {
            ids.iter()
                .enumerate()
                .map(|(index, id)| label(id.as_ref(), index))
                .collect()
        });
        Self {
            zones,
            sites,
            columns: Vec::new(),
            rows: Vec::new(),
        }
    }

    pub fn of(problem: &Problem) -> Self {
        Self::new([
            (0..problem.zones())
                .map(|zone| problem.zone_id(zone))
                .collect(),
            (0..problem.sites())
                .map(|site| problem.site_id(site))
                .collect::<Vec<_>>(),
        ])
    }

    fn spell(&self, name: Name) -> String {
        match name {
            Name::Plain(word) => word.to_owned(),
            Name::Zone(word, zone) => format!("{word}({})", self.zones[zone]),
            Name::Site(word, site) => format!("{word}({})", self.sites[site]),
            Name::Level(word, site, level, piece) => {
                let piece = piece
                    .map(|piece| format!(",{}", piece + 1))
                    .unwrap_or_default();
                format!("{word}({},{}{piece})", self.sites[site], level + 1)
            }
            Name::Numbered(word, number) => format!("{word}({})", number + 1),
            Name::Pair(word, zone, site) => {
                format!("{word}({},{})", self.zones[zone], self.sites[site])
            }
        }
    }
}

/// An id as LP and MPS files allow it. One that had to change gains its position, to stay unique.
fn label(id: &str, index: usize) -> String {
    let safe = |letter: char| {
        if letter.is_ascii_alphanumeric() {
            letter
        } else {
            '_'
        }
    };
    let label: String = id.chars().take(40).map(safe).collect();
    if label == id {
        label
    } else {
        format!("{label}#{}", index + 1)
    }
}

/// Refuses a textbook model that would exhaust the memory.
pub(super) fn check_size(problem: &Problem, radius: f64) -> Result<()> {
    match problem.straight() {
        Some(_) => check_pairs(problem.zones() * problem.sites()),
        None => check_pairs(
            (0..problem.zones())
                .map(|zone| problem.within(zone, radius).count())
                .sum(),
        ),
    }
}

pub(super) fn check_pairs(pairs: usize) -> Result<()> {
    if pairs <= MOST_PAIRS {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "the textbook model would have {pairs} zone-site pairs, and the limit is {MOST_PAIRS}"
        ),
        "use --method auto without --write-model, or fewer zones or sites",
    ))
}
