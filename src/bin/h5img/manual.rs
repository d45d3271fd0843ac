//! Shell completions and the man page, both made from the definitions that `--help` shows.

use clap::{Command, CommandFactory};
use clap_complete::Shell;

use crate::console;
use crate::failure::Outcome;

/// Print a script that completes h5img's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  h5img completions bash > ~/.local/share/bash-completion/completions/h5img")]
pub struct Completions {
    /// The shell that will read it
    shell: Shell,
}

impl Completions {
    pub fn run(&self) -> Outcome {
        // The generator panics if its output fails, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Arguments::command(), "h5img", &mut script);
        Ok(console::print(|out| out.write_all(&script))?)
    }
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:
  h5img man > ~/.local/share/man/man1/h5img.1")]
pub struct Man;

impl Man {
    pub fn run(&self) -> Outcome {
        let mut command = crate::Arguments::command().disable_help_subcommand(true);
        command.build();
        Ok(console::print(|out| {
            let page = clap_mangen::Man::new(command.clone());
            page.render_title(out)?;
            page.render_name_section(out)?;
            page.render_synopsis_section(out)?;
            page.render_description_section(out)?;
            page.render_options_section(out)?;
            command.get_subcommands().try_for_each(|subcommand| write_section(out, subcommand))
        })?)
    }
}

/// Writes a subcommand's own help as a section, so that there is one page to install.
fn write_section(out: &mut dyn std::io::Write, command: &Command) -> std::io::Result<()> {
    let name = command.get_bin_name().unwrap_or(command.get_name());
    let hide_global =
        |argument: clap::Arg| if argument.is_global_set() { argument.hide(true) } else { argument };
    let help = command.clone().mut_args(hide_global).term_width(72).render_long_help().to_string();
    writeln!(out, ".SH \"{}\"\n.nf", name.to_uppercase())?;
    // `\&` keeps a leading dot or quote from being a request.
    help.lines()
        .try_for_each(|line| writeln!(out, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-")))?;
    writeln!(out, ".fi")?;
    command.get_subcommands().try_for_each(|subcommand| write_section(out, subcommand))
}
