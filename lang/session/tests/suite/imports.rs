use derivant_session::Status;

use crate::harness::{Memory, Notebook};

fn library() -> Notebook {
    let files = [
        (
            "base",
            vec![
                "metavar n : Int; syntax Exp = n;",
                "let k = 1; evaluate k; expect false;",
                "let k = 2;",
            ],
        ),
        ("left", vec!["import \"base\"; syntax Exp = ... | 'l';"]),
        ("right", vec!["import \"base\"; syntax Exp = ... | 'r';"]),
        ("plain", vec!["system S : Bool ==> Bool = [[ R ]]: n ==> n; end"]),
        ("ping", vec!["import \"pong\";"]),
        ("pong", vec!["import \"ping\";"]),
        ("fine.txt", vec!["let k = 3;"]),
        ("words.txt", vec!["\nroot:secret:0"]),
        ("names.txt", vec!["let a = 1;\nlet b = secret;"]),
        ("paths.txt", vec!["\nimport \"secret\";"]),
        ("queries.txt", vec!["let secrets = 1;\ncheck the secret door;"]),
        ("faulty", vec!["let a = 1;\nlet b = nowhere;"]),
    ];
    Notebook::with_files(Memory(files.into_iter().collect()))
}

#[test]
fn an_import_brings_definitions_and_metavariables_but_runs_no_query() {
    let mut notebook = library();
    assert_eq!(notebook.define("a", "import \"base\"; evaluate k;").results(), ["2"]);
    notebook.define("b", "syntax Pair = n1 ',' n2;");
    notebook.delete("a");
    assert_eq!(notebook.value("k"), "error");
}

#[test]
fn a_file_that_is_reached_twice_is_read_once() {
    let mut notebook = library();
    notebook.define("a", "import \"left\"; import \"right\";");
    assert_eq!(notebook.value("((`l` : Exp), (`r` : Exp))"), "(l, r)");
}

#[test]
fn a_file_does_not_see_the_importers_metavariables() {
    let mut notebook = library();
    notebook.define("a", "import \"base\"; import \"plain\";");
    assert_eq!(notebook.value("true in S"), "true");
}

#[test]
fn faults_point_at_the_import_and_change_nothing() {
    for (file, cause) in [
        ("missing", "there is no file missing"),
        ("ping", "in a cycle: ping → pong → ping"),
        ("faulty", "in faulty, line 2:"),
    ] {
        let mut notebook = library();
        let ran = notebook.run(&format!("let mine = 1;\n\nimport \"{file}\";"));
        let records = ran.records();
        assert_eq!((ran.status, records.len()), (Status::Failed, 1), "{}", ran.text());
        assert_eq!(records[0]["line"], 3);
        assert!(records[0]["message"].to_string().contains(cause), "{}", ran.text());
        assert_eq!(notebook.value("mine"), "error");
    }
}

#[test]
fn a_file_of_another_kind_is_imported_but_never_quoted() {
    assert_eq!(library().define("a", "import \"fine.txt\"; evaluate k;").results(), ["3"]);
    for file in ["words.txt", "names.txt", "paths.txt", "queries.txt"] {
        let ran = library().run(&format!("import \"{file}\";"));
        assert_eq!((ran.status, ran.records().len()), (Status::Failed, 1), "{}", ran.text());
        assert!(ran.text().contains(&format!("in {file}, line 2:")), "{}", ran.text());
        assert!(!ran.text().contains("secret"), "{}", ran.text());
    }
}
