use super::*;

fn parse(source: &str) -> Result<Table> {
    Table::parse(source, "t.csv".as_ref())
}

#[test]
fn every_dialect_gives_the_same_table() {
    let sources = [
        "x,y\n1.5,-2\n0.25,30\n",
        "Wing 3, run 2\n\n\"x\", \"y\"\n1.5,\t-2,\n,,\n.25, 3D1 # tip\n",
        "NACA 0012\n2\nx y\n  1.5  -2.\n\n// aft\n 0.25\t3e1\n",
        "sep=;\n;x;y\n;1,5;\u{2212}2\n;;\n;0,25;30\n",
        "point,x,y,remark,spare\nA1,1.5,-2\nA2,0.25,30,\"tip, aft\"\n",
        "x,y,spare\n1.5,-2,\n0.25,30,\n",
        "# x y\n1,5\t-2\n0,25\t30\n",
        "x,y\n\"1,5\",-2\n\"0,25\",\"30\"\n",
    ];
    for source in sources {
        let table = parse(source).unwrap();
        assert_eq!(table.names, ["x", "y"], "{source}");
        assert_eq!(table.rows.iter().map(|row| &row.values[..]).collect::<Vec<_>>(), [[1.5, -2.0], [0.25, 30.0]]);
    }
    assert_eq!(parse(sources[1]).unwrap().rows[1].line, 6);
}

#[test]
fn doubt_is_an_error_with_its_line() {
    let faults = [
        ("1;2,5\n1.234;4\n", "t.csv:1: `2,5` has a decimal comma"),
        ("1,234\t5\n2\t6\n", "decimals or thousands"),
        ("1,2,3\n4,,6\n", "t.csv:2: this row has 2 numbers"),
        ("1,2\n3,5,4,5\n", "t.csv:2: this row has 4 numbers"),
        ("wing\n1.0 O.0\n0.5 0.1\n", "t.csv:2: `O.0` is not a number"),
        ("1 2\n3 nan\n", "t.csv:2: `nan`"),
        ("1 2\n#N/A 4\n", "t.csv:2: `#N/A`"),
        ("only words\n", "no row of numbers"),
    ];
    for (source, expected) in faults {
        let message = parse(source).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
