//! Bad input exits 2, and says where and what to do.

use crate::common::Workdir;
use crate::samples::{OD, SITES};

#[test]
fn bad_files_name_the_line_the_column_and_the_remedy() {
    let cases: [(&str, &str, &[&str]); 14] = [
        ("--sites", "id,lat\na,48.8\n", &["line 1", "sites.lon"]),
        ("--sites", "", &["empty"]),
        ("--sites", "id,lat,lon\na,,\n", &["no usable row"]),
        (
            "--sites",
            "id,lat,lon\n\"a,48.8,2.3\nb,48.9,2.3\n",
            &["quote"],
        ),
        (
            "--sites",
            "id,lat,lon\na,-122.4,37.7\nb,-122.5,37.7\n",
            &["swapped"],
        ),
        (
            "--zones",
            "id,lat,lon,weight\na,48.8,2.3,many\n",
            &["line 2", "\"weight\"", "many"],
        ),
        (
            "--zones",
            "id,lat,lon,weight\na,48.8,2.3,-1\n",
            &["line 2", "negative"],
        ),
        (
            "--zones",
            "id,lat,lon,weight\na,48.8,2.3,NaN\n",
            &["line 2", "not a number"],
        ),
        (
            "--matrix",
            "zone,site,distance\nx,a,1\nx,b,far\n",
            &["line 3", "\"distance\"", "far"],
        ),
        ("--matrix", "zone,site\nx,a\n", &["distance"]),
        (
            "--od",
            "origin,destination,rate,hour\nx,y,1,24\n",
            &["line 2", "\"hour\""],
        ),
        (
            "--sites sites --layout",
            "site,terminals\nq,1\n",
            &["line 2", "\"site\"", "\"q\""],
        ),
        (
            "--sites sites --layout",
            "site,terminals\na,0\n",
            &["zero terminals"],
        ),
        (
            "--sites sites --layout",
            "site,terminals\na,1\na,2\n",
            &["line 3", "line 2"],
        ),
    ];
    for (flags, content, words) in cases {
        let dir = Workdir::new();
        dir.write("sites", SITES).write("bad.csv", content);
        dir.fails(
            &format!("check {flags} bad.csv"),
            2,
            &[words, &["bad.csv", "remedy"]].concat(),
        );
    }
}

#[test]
fn misspelt_columns_and_roles_get_a_suggestion() {
    let dir = Workdir::new();
    dir.write("s", SITES).write("od", OD);
    dir.fails(
        "check --sites s --column site.id=id",
        2,
        &["did you mean \"sites\""],
    );
    dir.fails(
        "check --sites s --column sites.existin=id",
        2,
        &["did you mean \"existing\""],
    );
    dir.fails(
        "check --sites s --column sites.id=nmae",
        2,
        &["did you mean \"name\""],
    );
    dir.fails("check --od od --replay", 2, &["--trips"]);
}

#[test]
fn an_oversized_matrix_is_refused_before_its_rows_are_read() {
    let ids = |prefix: &str| {
        (0..16_000).fold("id\n".to_owned(), |text, id| {
            text + prefix + &id.to_string() + "\n"
        })
    };
    let dir = Workdir::new();
    dir.write("s", ids("s"))
        .write("z", ids("z"))
        .write("m", "zone,site,distance\nz1,s1,1\n");
    dir.fails("check --sites s --zones z --matrix m", 2, &["250,000,000"]);
}
