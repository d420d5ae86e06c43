"""Tables, curves and doubts, from a finished study."""
