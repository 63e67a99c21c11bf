"""The run folder: checkpoints, resuming, workers and the stopping rule."""
