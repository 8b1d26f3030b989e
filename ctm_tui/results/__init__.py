"""What an analysis hands back: reports and warnings, with the statistics, fits and formulas."""
