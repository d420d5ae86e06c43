"""Tables in and out: what people save from spreadsheets, and what we write for them."""
