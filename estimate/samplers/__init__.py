"""Mode search and samplers. They know a log density and nothing else."""
