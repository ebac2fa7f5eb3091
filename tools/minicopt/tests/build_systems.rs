//! `minicopt-cc` under the programs that drive a C compiler.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::Duration;

use anyhow::{Result, ensure};
use minicopt_lab::process::{run, succeed};
use tempfile::TempDir;

const FILES: [(&str, &str); 4] = [
    ("area.h", "#define SIDE 6\nint area(int width);\n"),
    ("area.c", "#include \"area.h\"\nint area(int width) { return width * SIDE; }\n"),
    (
        "main.c",
        "#include <stdio.h>\n#include \"area.h\"\nint main(void) { printf(\"%d\", area(7)); }\n",
    ),
    ("broken.c", "#include <stdio.h>\n\nint main(void) { return nowhere; }\n"),
];

/// A small project, with a copy of the compiler that a daemon's user may run too.
struct Project(TempDir);

impl Project {
    fn new(build_files: &[(&str, &str)]) -> Result<Project> {
        let project = Project(tempfile::tempdir()?);
        fs::set_permissions(&project.0, fs::Permissions::from_mode(0o755))?;
        // A file that this process wrote could still be open in a child of another test.
        succeed(Command::new("cp").arg(env!("CARGO_BIN_EXE_minicopt-cc")).arg(project.0.path()))?;
        for (name, text) in FILES.iter().chain(build_files) {
            fs::write(project.path(name), text)?;
        }
        Ok(project)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn shell(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(&self.0).env("CC", self.path("minicopt-cc"));
        shell.env("CCACHE_DIR", self.path("cache")).env("DISTCC_DIR", self.0.path());
        shell
    }

    /// What the last command of `script` prints.
    fn output(&self, script: &str) -> Result<String> {
        Ok(succeed(&mut self.shell(script))?.lines().last().unwrap_or_default().to_owned())
    }
}

#[test]
#[ignore = "needs make"]
fn make_follows_our_dependencies() -> Result<()> {
    let makefile = "CFLAGS = -O2 -g -Wall -Werror -MMD -MP\nmain: main.o area.o\n-include *.d\n";
    let project = Project::new(&[("Makefile", makefile)])?;
    assert_eq!(project.output("make; ./main")?, "42");
    let edit = "sed -i s/6/8/ area.h; touch -d '-1 minute' *.c *.o main";
    assert_eq!(project.output(&format!("{edit}; make; ./main"))?, "56");
    Ok(())
}

#[test]
#[ignore = "needs cmake"]
fn cmake_builds_a_shared_library() -> Result<()> {
    let lists = "cmake_minimum_required(VERSION 3.13)\nproject(area C)\nset(CMAKE_C_STANDARD 11)\n\
        find_package(Threads REQUIRED)\nadd_library(area SHARED area.c)\n\
        add_executable(main main.c)\ntarget_link_libraries(main area Threads::Threads)\n";
    let project = Project::new(&[("CMakeLists.txt", lists)])?;
    let script = "cmake -B build -DCMAKE_BUILD_TYPE=Release; cmake --build build; build/main";
    assert_eq!(project.output(script)?, "42");
    Ok(())
}

#[test]
#[ignore = "needs autoconf"]
fn configure_gets_true_answers() -> Result<()> {
    let script = "AC_INIT\nAC_PROG_CC\nAC_CHECK_FUNCS([strdup no_such_function])\n\
        AC_CHECK_HEADERS([no_such.h])\nAC_CHECK_SIZEOF([long])\nAC_CHECK_DECLS([no_such_name])\n\
        echo $ac_cv_func_strdup $ac_cv_func_no_such_function $ac_cv_header_no_such_h \
        $ac_cv_sizeof_long $ac_cv_have_decl_no_such_name\n";
    let project = Project::new(&[("configure.ac", script)])?;
    assert_eq!(project.output("autoconf; ./configure")?, "yes no no 8 no");
    Ok(())
}

#[test]
#[ignore = "needs ccache"]
fn ccache_caches_our_objects() -> Result<()> {
    let project = Project::new(&[])?;
    let build = "rm -f *.o; ccache $CC -O2 -c main.c; ccache $CC -O2 -c area.c; $CC *.o; ./a.out";
    assert_eq!([project.output(build)?, project.output(build)?], ["42"; 2]);
    let hits =
        "ccache --print-stats | awk '/^(direct|preprocessed)_cache_hit/ {n += $2} END {print n}'";
    assert_eq!(project.output(hits)?, "2");
    Ok(())
}

struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        // Unlike `Child::kill`, this signal lets it stop its workers.
        _ = Command::new("kill").arg(self.0.id().to_string()).status();
        _ = self.0.wait();
    }
}

#[test]
#[ignore = "needs distcc"]
fn distcc_compiles_our_preprocessed_text() -> Result<()> {
    let project = Project::new(&[])?;
    let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port();
    fs::write(project.path("allowed"), format!("{}\n", project.path("minicopt-cc").display()))?;
    let serve = format!(
        "exec setsid distccd --daemon --no-detach --jobs 1 --listen 127.0.0.1 --allow 127.0.0.1 \
         --port {port} --log-file /dev/null"
    );
    let _daemon =
        Daemon(project.shell(&serve).env("DISTCC_CMDLIST", project.path("allowed")).spawn()?);
    let is_up = |_| {
        std::thread::sleep(Duration::from_millis(50));
        TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok()
    };
    ensure!((0..200).any(is_up), "distccd did not start");

    let remote =
        format!("export DISTCC_HOSTS=127.0.0.1:{port} DISTCC_FALLBACK=0 DISTCC_SKIP_LOCAL_RETRY=1");
    let build = "distcc $CC -O2 -c main.c; distcc $CC -O2 -c area.c; $CC main.o area.o; ./a.out";
    assert_eq!(project.output(&format!("{remote}; {build}"))?, "42");
    let errors = run(&mut project.shell(&format!("{remote}; distcc $CC -c broken.c")), "")?.errors;
    assert!(errors.contains("broken.c:3:25") && errors.contains("on 127.0.0.1"), "{errors}");
    Ok(())
}
