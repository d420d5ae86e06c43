"""The fast hazard path, which `fast_hazard` switches on."""
