"""The run folder, and the loop that fills it: workers, checkpoints and the stopping rule."""
