"""From reports to one state for each vessel: gating, fusion and identity."""
