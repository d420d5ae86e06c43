"""One earthquake's shaking: its sites and stations, the engine's job, and the conditioning."""
