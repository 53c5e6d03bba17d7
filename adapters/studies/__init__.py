"""Run a simulation study of several learners, and resume it from its file."""
