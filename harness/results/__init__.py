"""What is kept: results, baselines, history and saved runs."""
