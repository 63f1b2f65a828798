//! The public Rust API of release 0.2. It compiles only while every item keeps its name and type.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use chargesite::siting::{Method, Model, Options, Problem, Solution, Status};
use chargesite::{
    Answer, Control, Error, ErrorKind, Estimate, Export, Files, Result, Scenario, Stations, Study,
};

fn scenario(mut scenario: Scenario) {
    let _: fn() -> Scenario = Scenario::new;
    let _: [fn() -> Result<Scenario>; 2] = [Scenario::demo, Scenario::modern_demo];
    let _: Result<Scenario> = Scenario::from_file("scenario.toml");
    let _: Result<&mut Scenario> = scenario.set("taxis", 1);
}

fn study(study: &Study, control: &Control) {
    let _: fn(Scenario, &Control) -> Result<Study> = Study::load;
    let _: fn(Scenario, Files, &Control) -> Result<Study> = Study::load_with;
    let _: fn(&Scenario, &Files, &Control) -> Result<Answer> = Study::check;
    let _: fn(&Study) -> &[String] = Study::warnings;
    let _: fn(&Study) -> Vec<Stations> = Study::layouts;
    let _: [fn(&Study, &Control) -> Result<Answer>; 4] =
        [Study::plan, Study::compare, Study::refine, Study::sweep];
    let _: fn(&Study, Model, &Control) -> Result<Answer> = Study::solve;
    let _: fn(&Study, &Stations, &Control) -> Result<Answer> = Study::simulate_stations;
    let _: fn(&Study, Option<f64>, &Control) -> Result<Answer> = Study::capacity;
    let _: fn(&Study, &Stations, &Export) -> Result<Answer> = Study::export;
    let _: Result<Stations> = study.stations(&[("a", 1_u32)]);
    let _: Result<Answer> = study.simulate(&[("a", 1_u32)], control);
    let _: Files = Files::new()
        .layout("a")
        .out("b")
        .events("c")
        .write_model("d");
    let _: Export = Export::new("sumo", "a")
        .network("b")
        .crs("c")
        .hive_scenario("d");
}

fn answer(answer: &Answer, estimate: Estimate) {
    let _: fn(&Answer) -> &[(String, u32)] = Answer::layout;
    let _: fn(&Answer) -> &Stations = Answer::stations;
    let _: fn(&Answer, &str) -> Option<Estimate> = Answer::metric;
    let _: [fn(&Answer) -> Option<&str>; 2] = [Answer::winner, Answer::report];
    let _: fn(&Answer) -> &[String] = Answer::warnings;
    let _: fn(&Answer) -> String = Answer::to_json;
    let _: Option<(&str, &str, u32)> = answer.stations().iter().next();
    let _: (f64, Option<f64>) = (estimate.mean, estimate.ci95);
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _ = [ErrorKind::BadInput, ErrorKind::Infeasible, ErrorKind::Other];
}

fn control() {
    let _: Control = Control::new()
        .on_progress(|_: &str| ())
        .on_notice(|_: &str| ());
    let _: fn(&Control) = Control::stop;
    let _: fn(&Control) -> bool = Control::is_stopped;
}

fn siting() {
    let _: fn(Vec<f64>, usize) -> Result<Problem> = Problem::new;
    let _: fn(Problem, Vec<f64>) -> Result<Problem> = Problem::with_weights;
    let _: fn(Problem, Vec<Option<u32>>) -> Result<Problem> = Problem::with_limits;
    let _: fn(Problem, Vec<u32>) -> Result<Problem> = Problem::with_existing;
    let _: fn(&Problem, Model, &Options) -> Result<Solution> = Problem::solve;
    let _: fn(u32) -> Options = Options::new;
    let _: fn(Options, u32) -> Options = Options::stations;
    let _: fn(Options, f64, f64) -> Options = Options::radii;
    let _: [fn(Options, f64) -> Options; 3] = [Options::demand_total, Options::cover, Options::gap];
    let _: fn(Options, Method) -> Options = Options::method;
    let _: fn(Options, Duration) -> Options = Options::time_limit;
    let _: fn(Options, &Control) -> Options = Options::control;
    let _: fn(&Solution) -> &[u32] = Solution::terminals;
    let _: fn(&Solution) -> Status = Solution::status;
    let _: [fn(&Solution) -> f64; 4] = [
        Solution::objective,
        Solution::bound,
        Solution::gap,
        Solution::mean_distance,
    ];
    let _: fn(&Solution) -> &str = Solution::proof;
    let _: fn(&Solution) -> &[usize] = Solution::exempt_zones;
    let _: fn(&Solution) -> &[String] = Solution::notes;
    let _: [&str; 5] = [
        Model::PMedian,
        Model::Demand,
        Model::PCentre,
        Model::SetCover,
        Model::MaxCover,
    ]
    .map(Model::name);
    let _: [&str; 2] = [Method::Auto, Method::Milp].map(Method::name);
    let _: [&str; 3] = [Status::Optimal, Status::WithinGap, Status::TimeLimit].map(Status::name);
}

fn traits() {
    fn is_shared<T: Send + Sync>() {}
    fn is_value<T: Debug + Clone + Send + Sync>() {}
    fn is_shown<T: Display + UnwindSafe + RefUnwindSafe>() {}
    fn has_default<T: Default + Clone>() {}
    is_shared::<(Study, Control)>();
    is_value::<(
        Scenario,
        Files,
        Export,
        Answer,
        Stations,
        Estimate,
        Error,
        Solution,
    )>();
    is_shown::<Answer>();
    is_shown::<Error>();
    has_default::<(Scenario, Files, Stations, Control)>();
    let _: fn(Error) -> Box<dyn std::error::Error> = Box::from;
}
