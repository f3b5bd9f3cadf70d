"""The `colregs-predictor` command. Heavy imports wait until a command runs."""
