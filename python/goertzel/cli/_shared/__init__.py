"""What the subcommands share: INPUT, flags, output files and running a flowgraph."""
