//! A run in two parts equals the run in one.

use aerolace_tests::{Outcome, Study, mismatch};

const SCHEMES: [&str; 10] = ["css", "alg0", "alg1", "alg2", "iss", "predicted", "cps", "alg3", "alg4", "overlapped"];

/// A case with its coupling step.
#[derive(Clone)]
struct Trial(Study, f64);

impl Trial {
    /// The panel is deflected by four times its thickness, and its nodes lie between the fluid's.
    fn panel(example: &str, scheme: &str, time: &str) -> Self {
        let study = Study::example(example)
            .set("fluid.mesh.refine", 0.3)
            .set("structure.model.refine", 0.37)
            .set("initial.amplitude", 5e-3)
            .set("parallel.placement", "shared")
            .set("coupling.scheme", scheme)
            .set("fluid.time", time);
        Self(study, if scheme == "alg0" && time == "explicit" { 2e-7 } else { 5e-5 })
    }

    fn set(&self, key: &str, value: impl std::fmt::Display) -> Self {
        Self(self.0.set(key, value), self.1)
    }

    fn on(&self, ranks: usize, placement: &str) -> Self {
        Self(self.0.on_ranks(ranks).set("parallel.placement", placement), self.1)
    }

    fn until(&self, step: usize) -> Study {
        self.0.set("coupling.step", self.1).set("coupling.end", self.1 * step as f64)
    }

    fn whole(&self, steps: usize) -> Outcome {
        self.until(steps).set("checkpoint.every", 0).run()
    }

    /// The second part runs as `later`.
    fn in_parts(&self, later: &Self, [first, all]: [usize; 2]) -> Outcome {
        let resumed = later.until(all).resume(&self.until(first).run().folder).succeeded();
        assert_eq!([resumed.number("/resumed_from"), resumed.number("/steps")], [first as f64, all as f64]);
        resumed
    }

    #[track_caller]
    fn assert_same_bits(&self, steps: [usize; 2]) {
        let (whole, parts) = (self.whole(steps[1]), self.in_parts(self, steps));
        assert!(whole.file("history.csv") == parts.file("history.csv"), "{}", parts.file("case.toml"));
        for part in ["/work", "/response", "/energy", "/steady", "/probes"] {
            assert_eq!(whole.part(part), parts.part(part), "{part}");
        }
    }

    /// The largest relative difference of the motion, the load and the energies.
    fn difference(&self, later: &Self) -> f64 {
        let (whole, parts) = (self.whole(20), self.in_parts(later, [10, 20]));
        let columns = ["step", "mode_2", "fx", "mz", "structure_energy", "fluid_energy", "work_received", "work_given"];
        columns.map(|name| mismatch(&parts.history(name), &whole.history(name))).into_iter().fold(0.0, f64::max)
    }
}

fn every_scheme(example: &str) -> impl Iterator<Item = (String, Trial)> {
    ["explicit", "implicit"].into_iter().flat_map(move |time| {
        let filtered = Trial::panel(example, "predicted", time).set("coupling.prediction", "filtered");
        let named = SCHEMES.into_iter().map(move |scheme| (scheme, Trial::panel(example, scheme, time)));
        named.chain([("filtered", filtered)]).map(move |(name, trial)| (format!("{name}, {time}"), trial))
    })
}

/// An implicit step is only as independent of the ranks as it is converged.
fn assert_close(name: &str, first: &Trial, later: &Trial) {
    let [first, later] = [first, later].map(|trial| trial.set("fluid.tolerance", 1e-8));
    let difference = first.difference(&later);
    println!("{name}: {difference:.1e}");
    assert!(difference < 1e-6, "{name}: {difference:e}");
}

#[test]
fn ten_and_ten_steps_equal_twenty_bit_for_bit() {
    every_scheme("panel-2d").for_each(|(_, trial)| trial.assert_same_bits([10, 20]));
}

#[test]
fn subdomains_modes_and_a_lagged_preconditioner_resume_bit_for_bit() {
    let shell = Trial::panel("panel-3d", "alg4", "implicit").set("structure.subdomains", 4);
    shell.set("structure.rho_infinity", 0.8).set("coupling.subcycles", 6).on(2, "shared").assert_same_bits([4, 8]);
    let reduced = Trial::panel("panel-2d", "overlapped", "explicit").set("structure.modes", 6);
    reduced.set("parallel.structure_ranks", 2).on(4, "split").assert_same_bits([2, 8]);
}

#[test]
fn measured_speeds_and_the_placement_are_kept() {
    let study = Study::fixture().set("coupling.scheme", "cps").set("parallel.speeds", "measured").on_ranks(3);
    let first = study.set("coupling.end", 1e-3).run();
    let before = ["/ranks", "/balance/speeds", "/balance/vertices"].map(|part| first.part(part));
    let resumed = study.resume(&first.folder).succeeded();
    assert_eq!(before, ["/ranks", "/balance/speeds", "/balance/vertices"].map(|part| resumed.part(part)));
    assert_eq!(resumed.part("/balance/reason"), "as at the checkpoint");
}

#[test]
fn other_ranks_and_subdomains_continue_the_run() {
    let filtered = Trial::panel("panel-2d", "predicted", "implicit").set("coupling.prediction", "filtered");
    assert_close("filtered", &filtered, &filtered.on(3, "split"));
    let beam = Trial::panel("panel-2d", "alg4", "explicit").set("structure.rho_infinity", 0.8);
    assert_close("subdomains", &beam.set("structure.subdomains", 3).on(3, "shared"), &beam);
}

#[test]
#[ignore = "long: make validate"]
fn every_scheme_resumes_on_the_same_and_on_other_ranks() {
    for (name, trial) in every_scheme("panel-2d") {
        let trial = trial.set("structure.subdomains", 4);
        trial.on(3, "shared").assert_same_bits([10, 20]);
        assert_close(&name, &trial.on(2, "shared"), &trial.set("parallel.structure_ranks", 2).on(5, "split"));
    }
}

#[test]
fn another_case_mesh_or_model_is_refused_with_what_differs() {
    let study = Study::fixture();
    let out = study.set("coupling.end", 1e-3).run();
    let before = ["summary.json", "history.csv", "case.toml"].map(|name| out.file(name));
    let refused = |study: &Study, parts: &[&str]| drop(study.resume(&out.folder).failed(2, parts));
    refused(&study.set("flow.mach", 2.1).set("coupling.scheme", "css"), &["`flow.mach` is 2.1 but was 2.3", "scheme"]);
    refused(&study.set("coupling.end", 5e-4), &["past `coupling.end`"]);
    for (file, key, right, wrong, difference) in [
        ("channel.su2", "fluid.mesh.file", "\n0.3 0.1\n", "\n0.3 0.11\n", "a vertex at (0.3, 0.11)"),
        ("channel.su2", "fluid.mesh.file", "5 0 1 8\n5 0 8 7\n", "5 0 1 7\n5 1 8 7\n", "the cells or boundaries at"),
        ("beam.bdf", "structure.model.file", "7.728+10", "7.729+10", "the stiffness at node"),
        ("beam.bdf", "structure.model.file", "2710.", "2700.", "the mass at node"),
        ("beam.bdf", "structure.model.file", "SPC1,1,26,1,6", "SPC1,1,2,1,6", "unknowns, but the checkpoint's has"),
    ] {
        let text = std::fs::read_to_string(study.path(file)).unwrap();
        assert!(text.contains(right));
        study.write(&format!("other-{file}"), text.replace(right, wrong));
        refused(&study.set(key, format!("other-{file}")), &[difference]);
    }
    assert_eq!(before, ["summary.json", "history.csv", "case.toml"].map(|name| out.file(name)));
    study.resume(&study.path("elsewhere")).failed(2, &["no checkpoint here"]);

    std::fs::rename(study.path("channel.su2"), study.path("déplacé.su2")).unwrap();
    study.set("fluid.mesh.file", "déplacé.su2").set("fluid.tolerance", 1e-6).resume(&out.folder).succeeded();
}

/// The checkpoints were written at step 10 on two ranks. They must never be written again.
#[test]
fn the_checkpoints_of_format_1_still_resume() {
    for time in ["explicit", "implicit"] {
        let study = Study::fixture().set("fluid.time", time);
        let checkpoints = study.path("old/checkpoints");
        std::fs::create_dir_all(&checkpoints).unwrap();
        std::fs::rename(study.path(&format!("{time}.bin")), checkpoints.join("step-000000010.bin")).unwrap();
        let (resumed, fresh) = (study.resume(&study.path("old")).succeeded(), study.run());
        assert_eq!([resumed.number("/resumed_from"), resumed.number("/steps")], [10.0, 20.0]);
        // Later versions may refine the flow's scheme, which on so few cells moves the panel by a little.
        assert!(mismatch(&resumed.history("w_y"), &fresh.history("w_y")) < 0.01);
    }
}
