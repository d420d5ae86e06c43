"""Event and station terms, on the residuals of any model."""
