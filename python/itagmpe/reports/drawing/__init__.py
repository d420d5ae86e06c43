"""Pages and figures in general. Nothing here knows a result."""
