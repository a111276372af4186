//! Compiles the LALRPOP grammars in `grammar-lang/`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `sortal new` has a copy of every file there.
    println!("cargo::rerun-if-changed=examples");
    // So has `sortal serve`.
    println!("cargo::rerun-if-changed=page");
    // A slower build gets more time to explain: see `Compiled::patience`.
    println!("cargo::rustc-env=SORTAL_PROFILE={}", std::env::var("PROFILE")?);
    lalrpop::Configuration::new().emit_rerun_directives(true).set_in_dir("grammar-lang").process()
}
