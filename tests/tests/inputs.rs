//! Files as people save them give the clean files' result.

use aerolace_tests::Study;

type Saving = fn(&str) -> Vec<u8>;

const SAVINGS: [Saving; 4] = [
    |text| format!("\u{feff}{}", text.replace('\n', " \t\r\n")).into_bytes(),
    |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    // Windows-1252, for the letters used here.
    |text| text.chars().map(|letter| letter as u8).collect(),
];

#[test]
fn a_case_mesh_and_deck_may_be_saved_and_spelt_in_any_usual_way() {
    let study = Study::fixture();
    let clean = study.run().file("history.csv");
    let [mut case, mesh, deck] =
        ["case.toml", "channel.su2", "beam.bdf"].map(|name| std::fs::read_to_string(study.path(name)).unwrap());
    for (plain, odd) in [
        ("[flow]\nmach = 2.3", "[FLOW]\nMach\t=\u{a0}23.D-1"),
        ("25714.0", "25714"),
        ("0.4", ".4"),
        ("\"explicit\"", "\"Explicit\""),
        ("channel.su2", "canal étroit.SU2"),
        ("panel = ", "\"paroi élastique\" = "),
        ("[[probe]]", "[[Probe]]"),
        ("[0.35, 0.0]", "[3.5d-1, 0]"),
    ] {
        assert!(case.contains(plain));
        case = case.replace(plain, odd);
    }
    for save in SAVINGS {
        study.write("case.toml", save(&case));
        study.write("canal étroit.SU2", save(&mesh.replace("panel", "paroi élastique").replace("0.13", "1.3D-1")));
        study.write("beam.bdf", save(&deck.to_lowercase()));
        assert!(study.run().file("history.csv") == clean);
    }
}

#[test]
fn an_aerofoil_may_come_from_a_spreadsheet() {
    let points =
        [(1.0, 0.0), (0.6, 0.05), (0.25, 0.06), (0.05, 0.03), (0.0, 0.0), (0.05, -0.02), (0.3, -0.04), (1.0, 0.0)];
    let rows = |row: fn(f64, f64) -> String| String::from_iter(points.map(|(x, y)| row(x, y) + "\n"));
    let study =
        Study::new(Study::text_of("naca0012-flutter").replace("section = \"0012\"", "section_file = \"foil.dat\""));
    let mesh = |table: Vec<u8>| {
        study.write("foil.dat", table);
        let mut command = study.set("fluid.mesh.refine", 0.3).command("mesh foil.su2 --overwrite");
        study.outcome(&mut command, study.path("")).succeeded().file("foil.su2")
    };
    let clean = mesh(rows(|x, y| format!("{x} {y}")).into_bytes());
    let tables = [
        format!("Profil à essayer\n\nx;y\n{};\n", rows(|x, y| format!("{x};{y}").replace('.', ","))),
        rows(|x, y| format!("\t{x:E}\t{y:E}\n").replace('E', "D")),
        format!("y/c,X/c\n{}", rows(|x, y| format!("{y},{x}"))),
    ];
    for (table, save) in tables.iter().zip(SAVINGS) {
        assert!(mesh(save(table)) == clean, "{table}");
    }
}
