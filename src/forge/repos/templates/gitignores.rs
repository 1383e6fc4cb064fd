//! The built-in gitignore presets.

use super::Template;

/// Each name and its patterns, with spaces between them.
const PRESETS: &[(&str, &str)] = &[
    ("C", "*.o *.obj *.d *.a *.lib *.so *.so.* *.dylib *.dll *.exe *.out *.dSYM/"),
    ("C++", "*.o *.obj *.d *.gch *.pch *.a *.lib *.so *.dylib *.dll *.exe *.out"),
    ("CMake", "/build/ CMakeCache.txt CMakeFiles/ cmake_install.cmake compile_commands.json"),
    ("Dart", ".dart_tool/ /build/ /doc/api/ .flutter-plugins*"),
    ("Dotnet", "bin/ obj/ TestResults/ *.nupkg *.user"),
    ("Elixir", "/_build/ /deps/ /cover/ /doc/ *.beam *.ez erl_crash.dump"),
    ("Emacs", r"*~ \#*\# .\#* *.elc"),
    ("Go", "*.exe *.dll *.so *.dylib *.test *.out *.prof go.work go.work.sum"),
    ("Gradle", ".gradle/ build/ local.properties"),
    ("Haskell", "dist/ dist-newstyle/ .stack-work/ *.hi *.o cabal.project.local"),
    ("Java", "*.class *.jar *.war *.ear *.log hs_err_pid*"),
    ("JetBrains", ".idea/ *.iml *.iws"),
    ("Kotlin", ".kotlin/ *.class *.jar *.log hs_err_pid*"),
    ("Linux", "*~ .directory .fuse_hidden* .nfs* .Trash-*"),
    ("macOS", ".DS_Store ._* .AppleDouble .Spotlight-V100 .Trashes"),
    ("Maven", "target/ pom.xml.releaseBackup pom.xml.versionsBackup release.properties"),
    ("Node", "node_modules/ dist/ coverage/ *.log *.tsbuildinfo .env .env.local"),
    ("PHP", "/vendor/ composer.phar .phpunit.cache/ .phpunit.result.cache .env"),
    ("Python", "__pycache__/ *.py[cod] *.egg-info/ build/ dist/ .venv/ .*_cache/ .coverage .env"),
    ("R", ".Rhistory .RData .Rproj.user/ .Renviron *.Rcheck/"),
    ("Ruby", "*.gem /.bundle/ /vendor/bundle/ /coverage/ /pkg/ /tmp/ .yardoc/"),
    ("Rust", "target/ *.rs.bk *.pdb"),
    ("Scala", "target/ .bloop/ .bsp/ .metals/ *.class"),
    ("SublimeText", "*.sublime-workspace *.tmlanguage.cache *.tmPreferences.cache"),
    ("Swift", ".build/ .swiftpm/ DerivedData/ xcuserdata/ *.ipa *.dSYM/"),
    ("Terraform", ".terraform/ *.tfstate *.tfstate.* *.tfvars crash.log"),
    ("Vim", ".*.sw[a-p] *~ *.un~ Session.vim .netrwhist"),
    ("VisualStudio", ".vs/ [Bb]in/ [Oo]bj/ [Dd]ebug/ [Rr]elease/ *.suo *.user *.pdb"),
    ("VisualStudioCode", ".vscode/* !.vscode/extensions.json !.vscode/settings.json *.vsix"),
    ("Windows", "Thumbs.db [Dd]esktop.ini $RECYCLE.BIN/ *.lnk"),
    ("Zig", ".zig-cache/ zig-out/"),
];

pub(super) fn built_in() -> Vec<Template> {
    PRESETS.iter().map(|(name, list)| Template::new(name, list.replace(' ', "\n"))).collect()
}
